#include <string>

#include "refugia/model/model.hpp"
#include "support/refusal.hpp"

using refugia::model::parse_model;

namespace {

const std::string growth = "[states.x]\nrate = 'x*(1 - x)'\n";

void refused(const std::string& model, int line, const std::string& expected) {
  check_refused([&] { return parse_model(model, "m.toml"); }, "m.toml:" + std::to_string(line));
  check_refused([&] { return parse_model(model, "m.toml"); }, expected);
}

}  // namespace

TEST_CASE("A bad impulse is refused at its line") {
  const std::string head = growth + "[impulses.cut]\n";
  refused(head + "set = { x = 'x/2' }", 3, "give one of 'every'");
  refused(head + "every = 1", 3, "say what jumps");
  refused(head + "every = 1\nset = { y = 'x/2' }", 5, "no such state");
  refused(head + "at = []\nset = { x = 'x/2' }", 4, "the list is empty");
  refused(head + "at = [1]\nfirst = 2\nset = { x = 'x/2' }", 5, "goes with 'every' only");
  refused(head + "when = 'x == 1'\nset = { x = 'x/2' }", 4, "from which side");
  refused(head + "when = 'x'\nset = { x = 'x/2' }", 4, "a condition");
}

TEST_CASE("A bad map is refused at its line") {
  refused(growth + "[states.y]\nnext = 'y'", 4, "either a map");
  refused("[states.x]\nnext = 'x(t/2)'", 2, "a fixed number of generations");
  refused("[states.x]\nnext = 'x'\n[impulses.a]\nevery = 1\nset = { x = '1' }", 3,
          "a map has no impulses");
}

TEST_CASE("A bad integral, counter or function is refused at its line") {
  refused("[states.x]\nrate = 'integral(exp(-s)*x(t + s), s, 0, inf) - x'", 2, "reads the future");
  refused("[states.x]\nrate = 'inf - x'", 2, "inf");
  refused("[states.B]\nvalue = 'B(t - 1) + integral(B(s), s, t - 1, t)'", 2, "renewal equation");
  refused("[states.x]\nrate = 'C - x'\n[states.C]\nrate = 'x'\nkind = 'counter'", 2,
          "C is a counter");
  refused("[states.x]\nnext = 'x/2 + 1'\n[states.C]\nnext = 'min(C + x, 50)'\nkind = 'counter'", 4,
          "C plus what it gains");
  const std::string defined = "[define]\n'f(u, k)' = 'u/(k + u)'\n";
  refused(defined + "[states.x]\nrate = 'f(x) - x'", 4, "is given 1 argument");
  refused("[define]\n'f(u, u)' = 'u'\n" + growth, 2, "cannot name this argument");
  refused("[define]\n'f(u)' = 'u*v'\n" + growth, 2, "'v'");
}

TEST_CASE("Other programs' spellings are pointed to the right one") {
  refused("[states.x]\nrate = '-delay(x, 1)'", 2, "x(t - tau)");
  refused("[states.x]\nrate = '-ylag(1)'", 2, "x(t - tau)");
  refused("[states.x]\nrate = 'heav(x)'", 2, "heaviside");
  refused("[states.x]\nrate = 'besselj(0, x)'", 2, "unknown function");
}

TEST_CASE("A function with arguments is the formula that it stands for") {
  const auto rate = [](const std::string& formula) {
    return parse_model(
               "[parameters]\nk = 3\n[define]\n'f(u, k)' = 'u/(k + u)'\n[states.x]\nrate = '" +
               formula + "'")
        .states[0]
        .formula;
  };
  CHECK(rate("f(x(t - 1), 2) - f(x, k)") == rate("x(t - 1)/(2 + x(t - 1)) - x/(k + x)"));
}
