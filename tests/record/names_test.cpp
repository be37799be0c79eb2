#include "record/result_names.hpp"
#include "refugia/record/layout.hpp"
#include "support/refusal.hpp"

using namespace refugia::record;

TEST_CASE("a reserved name cannot be taken") {
  ResultNames taken;
  CHECK_FALSE(taken.add_state("x"));
  CHECK_FALSE(taken.add_claim("c"));
  for (const char* name : {"verdict", "member", "x_liminf", "member_x_start", "claim_c_margin"})
    CHECK(taken.add(name) == name);
  CHECK(taken.add_state("member_x") == "member_x_liminf");
  CHECK(taken.add_state("time") == "time");
  CHECK_FALSE(taken.add_state("period"));  // no result has both a trajectory and a period
  CHECK(taken.add_claim("c_witness") == "claim_c_witness");
  CHECK_FALSE(taken.add("R0"));
  CHECK(taken.add("R0") == "R0");
}

TEST_CASE("a name that was added later gives way to the study's own") {
  constexpr AddedName resilience("resilience");
  constexpr AddedName seasonal_mean("", "_seasonal_mean");
  ResultNames taken;
  CHECK(taken.spelling(resilience) == "resilience");
  CHECK_FALSE(taken.add("resilience"));
  CHECK(taken.spelling(resilience) == "resilience_");
  CHECK_FALSE(taken.add_state("resilience_"));
  CHECK(taken.spelling(resilience) == "resilience__");

  CHECK_FALSE(taken.add_state("x"));
  CHECK(taken.spelling(seasonal_mean, "x") == "x_seasonal_mean");
  CHECK_FALSE(taken.add_state("x_seasonal"));
  CHECK(taken.spelling(seasonal_mean, "x") == "x_seasonal_mean_");
}

TEST_CASE("variables lie one after another, each under its own name") {
  Layout layout;
  CHECK(layout.add({"a", "", Variable::Type::real, {}, {{"member", 3}, {"time", 2}}}) == 0);
  CHECK(layout.add({"b", ""}) == 6);
  check_refused([&] { layout.add({"a", ""}); }, "two result variables would be called 'a'");
  CHECK(layout.record_size() == 7);
  CHECK(layout.find("b")->offset == 6);
  CHECK(layout.find("c") == nullptr);
}
