#include "study/table.hpp"

#include <filesystem>
#include <fstream>
#include <random>

#include "study/fixtures.hpp"

using namespace refugia::study;

namespace {

Table table_of(const std::string& text) {
  refugia::text::Notices notices;
  return parse_table(text, "points.csv", {"p", "tau", "k"}, notices);
}

}  // namespace

TEST_CASE("a table gives the same numbers however it was saved") {
  for (const char* text :
       {"p,tau\n0.25,1250.5\n-1,1.125\n", "p;tau\n0,25;1250,5\n-1;1,125",
        "sep=;\np;tau\n0,25;1.250,5\n−1;1,125\n;\n", "p\ttau\n0,25\t1\u00a0250,5\n-1\t1,125\n",
        "\"p\",\"tau\"\n\"0,25\",\"1250,5\"\n\"-1\",\"1,125\"\n",
        "p,tau\n25%,\"1,250.5\"\n-1E+00,+1.125\n",
        "Values of p and tau,,\n\n P , τ (days) ,\n\n0.25 , 1250.5,\n,,\n-1,1.125,\n",
        "\"\",\"p\",\"note\",\"tau\"\n\"1\",0.25,\"a, \"\"b\"\"\nc\",1250.5\n\"2\",-1,,1.125\n",
        "site,p,tau\n,-,days\nA,0.25,1250.5\nsite,p,tau\nB,-1,1.125\nTotal,-0.75,1251.625\n",
        "# p,tau\n0.25,1250.5\n# a comment\n-1,1.125\n",
        "  p    tau\n 0.25\t1250.5 \n-1     1.125\n"}) {
    INFO(text);
    CHECK(table_of(text).to_toml() == "data = '''\np,tau\n0.25,1250.5\n-1,1.125\n'''");
  }
  CHECK(table_of("p\n0,5\n1,25\n").columns[0].values == std::vector{0.5, 1.25});
  CHECK(table_of("p,k\n0.5,\"1,250\"\n").columns[1].values == std::vector{1250.0});
  CHECK(table_of("p;k\n0,5;1.250\n").columns[1].values == std::vector{1250.0});
}

TEST_CASE("a row that starts with a spreadsheet's error value is no comment") {
  CHECK(table_of("p,tau\n1,2\n#N/A,3\n#4,5\n").to_toml() == "data = '''\np,tau\n1,2\nNA,3\n'''");
  check_refused([] { table_of("p,tau\n1,2\n#DIV/0!,3\n"); },
                "points.csv:3: column p: expected a number");
}

TEST_CASE("a table that leaves doubt is refused") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"p,tau\n1,\"1,250\"\n", "points.csv:2: column tau: '1,250' may have decimals or thousands"},
      {"p;tau\n1;1.250\n", "may have decimals or thousands"},
      {"p,tau\n0,5,1,5\n", "points.csv:2: 4 cells stand under 2 column names"},
      {"p,tau\n\n1,2\n1,#DIV/0!\n", "points.csv:4: column tau: expected a number"},
      {"p,tau\n1,1.2.3\n", "expected a number"},
      {"p,tau\n1,1 2\n", "expected a number"},
      {"p,tua\n1,2\n", "did you mean 'tau'?"},
      {"p,p\n1,2\n", "two columns"},
      {"1,2\n3,4\n", "no row names the columns"},
      {"p,tau\n", "no rows"}};
  for (const auto& item : cases) check_refused([&] { table_of(item.first); }, item.second);
  check_studies_refused(
      {{"[sampling]\ndata = \"p,k\\n0.5,1\\n2,1\"", "its text:3: p = 2 is outside"},
       {"[sampling]\ndata = \"p,k\\n0.5,\"", "k has no value"},
       {"[parameters]\nk = 1\n[sampling]\ndata = \"k\\n1\"", "has a column for this too"},
       {"[sampling]\nfile = 'absent.csv'", "there is no file"}});
}

TEST_CASE("files are found beside the study, and are not needed again") {
  const auto folder = std::filesystem::temp_directory_path() /
                      ("étude du refuge " + std::to_string(std::random_device()()));
  std::filesystem::create_directories(folder / "données");
  std::ofstream(folder / "mon modèle.toml") << test_model;
  std::ofstream(folder / "données" / "points.csv") << "\xef\xbb\xbfk;p\r\n2;0,1\r\n4;0,3\r\n";
  std::ofstream(folder / "study.toml") << "model = 'mon modèle.toml'\n[parameters]\ntau = "
                                          "'k/2'\n[sampling]\nfile = 'données\\points.csv'\n";
  const Study study = load_study(folder / "study.toml");
  std::filesystem::remove_all(folder);
  const Study restored = restore_study(study.resolved_text(), study.model().text);
  CHECK(restored.sampling() == "table");
  CHECK(restored.point_count() == 2);
  CHECK(restored.axes()[0].parameter == 2);
  CHECK(parameters_at(restored, 1) == std::vector<double>{0.3, 2, 4, 1});
}
