#include "run/wording.hpp"

#include "support/catch.hpp"

namespace refugia::run {

TEST_CASE("quantities are put in words") {
  CHECK(counted(1'002'003, "point") == "1,002,003 points");
  CHECK(counted(1, "rank") == "1 rank");
  CHECK(duration_in_words(0.254) == "0.25 s");
  CHECK(duration_in_words(59.7) == "1 min 0 s");
  CHECK(duration_in_words(190'000) == "2 d 4 h");
  CHECK(fraction_in_words(9999, 10'000) == "9,999 of 10,000 points (99%)");
  CHECK(pace_in_words(2000, 30'000) == "2,000 points/s, 15 s left");
  CHECK(shell_quoted("it's $HOME") == R"('it'\''s $HOME')");
}

TEST_CASE("a share is 0% or 100% only if it is exactly so") {
  CHECK(percent(1, 1'000'000) == "<0.1%");
  CHECK(percent(999'999, 1'000'000) == ">99.9%");
  CHECK(percent(7, 7) == "100%");
}

}  // namespace refugia::run
