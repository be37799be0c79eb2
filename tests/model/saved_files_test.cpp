#include <filesystem>
#include <fstream>
#include <random>

#include "refugia/model/model.hpp"
#include "support/refusal.hpp"

using namespace refugia::model;

namespace {

const std::string clean =
    "name = \"café\"\n[parameters]\ntau = -0.5\n[states.x]\nrate = \"tau*x\"\n";
const std::string latin1 =
    "name = \"caf\xe9\"\n[parameters]\ntau = -0.5\n[states.x]\nrate = \"tau*x\"\n";

std::string widened(std::size_t width, bool big_endian) {
  std::string bytes;
  for (const char c : latin1)
    bytes += big_endian ? std::string(width - 1, '\0') + c : c + std::string(width - 1, '\0');
  return bytes;
}

std::string with_line_ends(const std::string& end) {
  std::string text;
  for (const char c : clean) text += c == '\n' ? end : std::string(1, c);
  return text;
}

}  // namespace

TEST_CASE("a file gives the same text however it was saved") {
  for (const std::string& bytes :
       {"\xef\xbb\xbf" + clean, with_line_ends("\r\n"), with_line_ends("\r"),
        "\xff\xfe" + widened(2, false), "\xfe\xff" + widened(2, true), widened(2, false),
        widened(2, true), std::string("\xff\xfe\0\0", 4) + widened(4, false), latin1,
        clean + "\x1a"}) {
    const Model model = parse_model(bytes);
    CHECK(model.text == clean);
    CHECK(model.notices.size() == (bytes == latin1 ? 1 : 0));
  }
}

TEST_CASE("what word processors and web pages add is understood") {
  const Model expected = parse_model(clean);
  for (const std::string& text : {std::string("name = “café”\n[parameters]\nτ\u00a0=\u00a0−0.5 # "
                                              "it’s “so”\n[states.x]\nrate = ‘τ·x’\n"),
                                  "```toml\n" + clean + "```\n", clean + "# \x81\xe9\n"}) {
    const Model model = parse_model(text);
    CHECK(model.name == expected.name);
    CHECK(model.find_parameter("tau") == 0);
    CHECK(model.default_parameters() == expected.default_parameters());
    CHECK(model.rates() == expected.rates());
  }
  CHECK(parse_model("about = '''τ − “so”\n# '''\n" + clean).about == "τ − “so”\n# ");
}

TEST_CASE("common slips in TOML get their remedy") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"\np = 0,5", "model:2: not valid TOML; write decimals with a point"},
      {"p = .5", "both sides of the point"},
      {"rate = r*x", "double quotes"},
      {"p = True", "lower case"},
      {R"(name = "C:\Users\m.toml")", "write / in paths"},
      {"p: 1", "KEY = VALUE"},
      {"[parameters]\ntau = 1\n\"τ\" = 2", "given twice"},
      {"PK\x03\x04", "workbook"},
      {std::string("\x89HDF\0\0\0", 7), "not a text file"},
      {"\xff\xfe=", "UTF-16LE text is broken"}};
  for (const auto& item : cases) check_refused([&] { parse_model(item.first); }, item.second);
}

TEST_CASE("a key or a list nested without end is refused") {
  std::string key = "\na";
  for (int i = 0; i < 200000; ++i) key += ".'a'";
  check_refused([&] { parse_model(key + " = 1"); },
                "model:2: not valid TOML; a key has at most 16");
  check_refused([] { parse_model("a = " + std::string(200000, '[')); }, "not valid TOML");
}

TEST_CASE("a file over the size limit is refused") {
  const auto file = std::filesystem::temp_directory_path() /
                    ("refugia-large-" + std::to_string(std::random_device()()));
  std::ofstream(file).put('#');
  std::filesystem::resize_file(file, 65 << 20);
  check_refused([&] { load_model(file); }, "limit of 64 MB");
  std::filesystem::remove(file);
}
