#include "cli/options.hpp"

#include "cli/usage.hpp"
#include "refugia/formula/input_error.hpp"
#include "support/catch.hpp"
#include "support/scratch.hpp"

using namespace refugia;

TEST_CASE("options may stand anywhere after the command") {
  const cli::Options options =
      cli::parse_options({"run", "--set", "a=1", "my study.toml", "--threads=3", "-o", "r.nc",
                          "--set", "b=[1, 2]", "--shard", "1/4", "--quiet"});
  CHECK(options.operands == std::vector<std::string>{"my study.toml"});
  CHECK(options.overrides == std::vector<std::string>{"a=1", "b=[1, 2]"});
  CHECK(options.threads == 3);
  CHECK(options.shard == store::Shard{1, 4});
  CHECK((options.quiet && !options.overwrite));
  CHECK_HAS(options.line, "refugia run --set a=1 'my study.toml'");
}

TEST_CASE("a bad command line is refused with what was expected") {
  const auto refusal = [](const std::vector<std::string>& arguments) {
    return testing::message_of<InputError>([&] { cli::parse_options(arguments); });
  };
  CHECK_HAS(refusal({}), "Usage");
  CHECK_HAS(refusal({"sweep"}), "expected one of run");
  CHECK_HAS(refusal({"run", "s"}), "-o");
  CHECK_HAS(refusal({"run", "-o", "r"}), "refugia run STUDY");
  CHECK_HAS(refusal({"run", "s", "t", "-o", "r"}), "'t' is one argument too many");
  CHECK_HAS(refusal({"run", "s", "-o", "r", "-o", "q"}), "more than once");
  CHECK_HAS(refusal({"run", "s", "-o", "r", "--over"}), "--over");
  CHECK_HAS(refusal({"run", "s", "-o", "r", "--threads", "0"}), "from 1 to 4096");
  CHECK_HAS(refusal({"run", "s", "-o", "r", "--chunk=-1"}), "from 1 up");
  CHECK_HAS(refusal({"run", "s", "-o", "r", "--time-limit", "soon"}), "30m");
}

TEST_CASE("the manual names every command and flag") {
  const std::string manual = testing::contents_of(REFUGIA_SOURCE_DIR "/docs/commands.md");
  for (const cli::Command& command : cli::commands()) {
    CHECK_HAS(manual, "refugia " + std::string(command.name));
    for (const cli::Flag& flag : command.flags) CHECK_HAS(manual, "--" + std::string(flag.name));
  }
}
