#include <fmt/core.h>

#include <cmath>
#include <random>

#include "study/fixtures.hpp"

using namespace refugia::study;

namespace {

/// Every number that a run would take from the study at one point.
std::vector<double> numbers_at(const Study& study, std::uint64_t point) {
  const std::vector<double> parameters = parameters_at(study, point);
  std::vector<double> numbers = study.output().times;
  numbers.insert(numbers.end(), parameters.begin(), parameters.end());
  numbers.insert(numbers.end(), {study.solver().t_end, study.solver().rtol});
  for (std::size_t member = 0; member < study.member_count(); ++member) {
    const auto history = study.history(member, parameters);
    numbers.insert(numbers.end(),
                   {history->value(0, 0), history->value(0, -0.7), history->value(1, -0.1)});
  }
  return numbers;
}

std::string random_study(std::mt19937_64& engine) {
  const auto share = [&] { return static_cast<double>(engine() >> 11U) * 0x1p-53; };
  const auto size = [&] { return std::pow(10, 40 * share() - 20); };
  const auto pick = [&](const std::vector<std::string>& options) {
    return options[engine() % options.size()];
  };
  const std::string ranges = fmt::format(
      "k = {{ from = {}, to = {}, count = 3, scale = '{}' }}\ntau = [{}, {}, 1]\n[sampling]\n",
      size(), size(), pick({"log", "linear"}), share(), share());
  return fmt::format("title = \"a \\\"b\\\" \\\\ τ\\n'''\"\nseed = {}\n[parameters]\np = {}\n",
                     engine() >> 1U, pick({"'1/(2 + k)'", fmt::format("{}", share())})) +
         pick({ranges, ranges + "method = 'sobol'\npoints = 5",
               ranges + "method = 'latin'\npoints = 5",
               fmt::format("[sampling]\ndata = \"k\\n{}\\n1.125\\n{}\"", size(), size())}) +
         fmt::format("\n[ensemble]\nmembers = 2\nshape = '{}'\nrange.x = [{}, '1 + k']\n",
                     pick({"smooth", "constant"}), share()) +
         fmt::format(
             "[[history]]\nx = {}\nu = 'sin(t)'\n[[history]]\nstart = {}\ndata = "
             "\"t,x,u\\n-3,{},1\\n0,1,\\n1,2,-1\"\n",
             size(), share(), size()) +
         fmt::format("[solver]\nrtol = {}\n[output]\nmaxima = 'total'\n{}\n", 1e-9 + share() / 100,
                     pick({"", fmt::format("times = [{}, 0]", size()),
                           "times = { from = 0, to = 'pi', count = 7 }"})) +
         "[outputs]\nhalf = { formula = 'k/2', about = 'it\u2019s half' }\n[claims.small]\nthen = "
         "'limsup(x*u) < half'\n";
}

}  // namespace

TEST_CASE("a study needs only its model") {
  const Study study = parse_study("model = 'hutchinson'");
  CHECK(study.point_count() == 1);
  CHECK(parameters_at(study, 0) == study.model().default_parameters());
  CHECK(study.output().times.size() == 1001);
  CHECK(study.output().times.back() == study.solver().t_end);
}

TEST_CASE("the resolved text of a random study gives it again, bit for bit") {
  std::mt19937_64 engine(3);
  for (int trial = 0; trial < 100; ++trial) {
    const Study study = study_of(random_study(engine));
    INFO(study.resolved_text());
    const Study again = restore_study(study.resolved_text(), study.model().text);
    CHECK(again.resolved_text() == study.resolved_text());
    CHECK(again.title() == "a \"b\" \\ τ\n'''");
    CHECK(again.seed() == study.seed());
    CHECK(again.model().claims.at(0).then == study.model().claims.at(0).then);
    const std::uint64_t point = engine() % study.point_count();
    CHECK(numbers_at(again, point) == numbers_at(study, point));
    const Study one = study.at_point(point);
    CHECK(one.axes().empty());
    CHECK(numbers_at(one, 0) == numbers_at(study, point));
    CHECK(numbers_at(restore_study(one.resolved_text(), one.model().text), 0) ==
          numbers_at(study, point));
  }
}

TEST_CASE("--set reaches any key, and an axis keeps its place") {
  const Study study = study_of(
      "[parameters]\ntau = [1, 2]\np = { from = 0, to = 0.5, count = 9 }\n[[history]]\nx = 1\nu = "
      "1",
      {"parameters.τ={from=1,to=3,count=3}", "parameters.p.count = 2", "parameters.k=2*tau",
       "title=2020", "solver.rtol=1e-8", "solver.early_stop=false", "ensemble.shape=smooth",
       "history[0].x=.5", "history.1={x=2,u=3}", "output.maxima=u",
       "claims.mine.then=liminf(x) == k"});
  CHECK(column_of(study, 2) == std::vector<double>{2, 2, 4, 4, 6, 6});
  CHECK(study.title() == "2020");
  CHECK(study.solver().rtol == 1e-8);
  CHECK_FALSE(study.solver().early_stop);
  CHECK(study.member_count() == 18);
  CHECK(study.history(0, parameters_at(study, 0))->value(0, 0) == 0.5);
  CHECK(study.output().maxima == 1);
  CHECK(study.model().claims.at(0).then_text == "liminf(x) == k");

  const std::vector<std::pair<std::string, std::string>> faults{
      {"solver.rtl=1", "--set solver.rtl=1: solver.rtl: unknown key; did you mean 'rtol'?"},
      {"p=0.3", "parameters.p"},
      {"solver.rtol", "KEY=VALUE"},
      {"parameters.p={from=0", "quote the whole"},
      {"history.3.x=1", "has 0 items"},
      {"solver.rtol=tight", "expected a number"},
      {"parameters.p=0,5", "point"}};
  for (const auto& item : faults) check_refused([&] { study_of("", {item.first}); }, item.second);
}

TEST_CASE("the output times and t_end are made to agree") {
  const std::string text = "[solver]\nt_end = 10\n[output]\ntimes = [0, 4, 8]";
  CHECK(study_of("[output]\ntimes = [1e6]").solver().t_end == 1e6);
  CHECK(study_of(text, {"solver.t_end=5"}).output().times == std::vector<double>{0, 4});
  CHECK(study_of(text, {"output.times=[20]"}).solver().t_end == 20);
  const Study plain = study_of("");
  CHECK(restore_study(plain.resolved_text(), test_model,
                      std::vector<std::string>{"solver.t_end=50000"})
            .output()
            .times.back() == 50000);
}

TEST_CASE("faulty settings are refused") {
  check_studies_refused({{"format = 2\nnovelty = 1", "install a newer one"},
                         {"[solvre]", ":2: solvre: unknown key; did you mean 'solver'?"},
                         {"t_end = 5", "'solver.t_end'"},
                         {"[solver]\nrtol = 0", "from 1e-14 to 0.1"},
                         {"[solver]\nt_end = -1", "expected a number from"},
                         {"[solver]\nearly_stop = 1", "true or false"},
                         {"[solver]\nt_end = 1\n[output]\ntimes = [2]", "after solver.t_end"},
                         {"[output]\ntimes = [-1]", "before the start"},
                         {"[output]\nmaxima = 'totl'", "did you mean 'total'"},
                         {"seed = -1", "whole number"},
                         {"[outputs]\nverdict = 'k'", "already use the name"}});
  check_refused([] { parse_study(""); }, "names no model");
  check_refused([] { parse_study(test_model); }, "this file is a model");
  check_refused([] { parse_study("model = 'mackey_glass'"); }, "did you mean 'mackey-glass'");
  check_refused([] { parse_study("model = 'absent.toml'", "here/study.toml"); },
                "no file 'here/absent.toml'");
}

TEST_CASE("a mistyped study is refused as bad input, or else reads back") {
  const std::string slips = "0-9.,;='\"[]{}()#\n\\ exkt\xe9";
  std::mt19937_64 engine(4);
  int accepted = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    std::string text = random_study(engine);
    text.replace(engine() % text.size(), engine() % 3, engine() % 2,
                 slips[engine() % slips.size()]);
    std::string resolved;
    try {
      resolved = study_of(text).resolved_text();
    } catch (const refugia::InputError&) {
      continue;
    }
    ++accepted;
    INFO(text);
    REQUIRE(restore_study(resolved, test_model).resolved_text() == resolved);
  }
  CHECK(accepted > 200);
}
