#include <cmath>
#include <cstring>

#include "sweep/outcome.hpp"

using refugia::sweep::test::Outcome;
using refugia::sweep::test::run_builtin;
using refugia::sweep::test::run_model;

namespace {

Outcome run_validation(const std::string& name, const std::vector<std::string>& settings,
                       int threads = 1) {
  return Outcome(refugia::study::load_study(
                     REFUGIA_SOURCE_DIR "/tests/validation/" + name + ".toml", settings),
                 threads);
}

TEST_CASE("Two populations whose ratio creeps through the ghost of a fold are not called extinct") {
  // They could decay together only at a root of g(s) in docs/findings.md, whose least value is
  // 1e-5.
  const Outcome found = run_builtin("stage-proportional-refuge",
                                    "parameters = { alpha = 0.7, gamma = 0.2, k = 0.2, d = 0.1, p "
                                    "= 0.43974609375, tau = 4.171875 }");
  CHECK(found("x_m_extinct") == 0);
  CHECK(found.word("verdict") != "history_dependent");
}

}  // namespace

TEST_CASE("Li's examples have the fates and bounds that an independent solver gives") {
  const Outcome coexisting = run_builtin(
      "stage-proportional-refuge",
      "[parameters]\nalpha = 3\ngamma = 0.2\nbeta = 1\nk = 0.8\nd = 0.5\np = 0.8\ntau = [0, 5]");
  CHECK(coexisting.word("verdict", 0) == "permanent");  // though there are no young
  CHECK(coexisting.word("verdict", 1) == "permanent");
  CHECK(coexisting("x_m_liminf", 1) == Approx(1.02863832351).epsilon(1e-9));
  CHECK(coexisting("y_limsup", 1) == Approx(0.123436598822).epsilon(1e-9));

  const Outcome starving = run_builtin(
      "stage-proportional-refuge",
      "[parameters]\nalpha = 3\ngamma = 0.25\nbeta = 1\nk = 0.4\nd = 2\np = 0.8\ntau = 10");
  CHECK(starving.word("verdict") == "extinction");
  CHECK(starving("y_limsup") == 0);
  CHECK(starving("y_decay_rate") == Approx(1.6));
  CHECK(starving("x_m_extinct") == 0);
}

TEST_CASE("A cycle is permanent however deep its trough") {
  const Outcome found =
      run_builtin("rosenzweig-macarthur",
                  "[parameters]\na = 1\nK = [40, 600]\nb = 1\nbeta = 1\ne = 0.6\nD = 0.3\n"
                  "[solver]\nrtol = 1e-9\nt_end = 1e5\n[[history]]\nx = 1\ny = 0.5");
  CHECK(found("x_liminf") == Approx(8.71580116806e-34).epsilon(1e-4));
  CHECK(found("period") == Approx(185.878392275).epsilon(1e-6));
  CHECK(found.word("verdict", 1) == "permanent");
  CHECK(found.word("attractor", 1) == "periodic");
  CHECK(found("x_liminf", 1) > 0);
  CHECK(found("x_liminf", 1) < 1e-300);
}

TEST_CASE("A long fall of both species is no extinction if their ratio will turn it round") {
  const Outcome found =
      run_builtin("stage-proportional-refuge",
                  "[parameters]\nalpha = 0.215036\ngamma = 0\nk = 0.315953\nd = 0.268303\np = "
                  "0.270361\ntau = 3.44129\n"
                  "[[history]]\nx_m = 0.001\ny = 100\n[[history]]\nx_m = 1e-9\ny = 100");
  CHECK(found.word("verdict") == "permanent");
}

TEST_CASE("A predator dies at its invasion rate on the prey's cycle") {
  // The mean of x is 1 on any cycle of Hutchinson's equation.
  const Outcome found = run_model(
      "[parameters]\nd = 1.0\n[states.x]\nrate = 'x*(2*(1 - x(t - 1)) - y)'\n[states.y]\nrate = "
      "'y*(x - d)'",
      "[parameters]\nd = [0.98, 1.02]\n[ensemble]\nmembers = 3");
  CHECK(found.word("verdict", 0) == "permanent");
  CHECK(found.word("verdict", 1) == "extinction");
  CHECK(found.word("attractor", 1) == "periodic");
  CHECK(found("y_decay_rate", 1) == Approx(0.02).epsilon(1e-3));
}

TEST_CASE("An Allee threshold splits the fates") {
  const Outcome found =
      run_model("[states.x]\nrate = 'x*(x - 0.2)*(1 - x)'",
                "[[history]]\nx = 0.1999\n[[history]]\nx = 0.2001\n[[history]]\nx = 1.2");
  CHECK(found.word("verdict") == "history_dependent");
  CHECK(found("x_extinct") == Approx(1.0 / 3));
}

TEST_CASE("A heteroclinic cycle is neither permanent nor an equilibrium") {
  const Outcome found = run_model(
      "[states.x]\nrate = 'x*(1 - x - 0.8*y - 1.4*z)'\n"
      "[states.y]\nrate = 'y*(1 - y - 0.8*z - 1.4*x)'\n"
      "[states.z]\nrate = 'z*(1 - z - 0.8*x - 1.4*y)'",
      "[output]\nmembers = true");
  CHECK(found.word("verdict") == "impermanent");
  CHECK(found.word("attractor") == "heteroclinic");
  CHECK(found("undecided_members") == 0);
}

TEST_CASE("A stay at a saddle, or a slow invasion, is not taken for a fate") {
  const Outcome sitting =
      run_builtin("hutchinson", "[parameters]\nr = 2\ntau = 1\nK = 1\n[[history]]\nx = 1");
  CHECK(sitting.word("attractor") == "undecided");
  CHECK(sitting.word("reason") == "unstable_equilibrium");

  const Outcome invading =
      run_model("[states.x]\nrate = 'x*(1 - x - y)'\n[states.y]\nrate = 'y*(x - 0.999)'",
                "[solver]\nt_end = 5000\n[[history]]\nx = 1\ny = 1e-30");
  CHECK(invading.word("verdict") == "undecided");
}

TEST_CASE("Growth without bound is told from growth that will stop") {
  const Outcome found =
      run_model("[parameters]\nc = 0.0\n[states.x]\nrate = 'x*(0.01 - c*x)'",
                "[parameters]\nc = [-1, 0, 1e-12]\n[solver]\nt_end = 1000\n[[history]]\nx = 1");
  CHECK(found.word("verdict", 0) == "unbounded");
  CHECK(found.word("verdict", 1) == "unbounded");
  CHECK(std::isinf(found("x_limsup", 1)));
  CHECK(found.word("verdict", 2) == "undecided");
}

TEST_CASE("Members that fail are counted with their reason, and spoil no other point") {
  const Outcome found = run_model("[parameters]\nc = 1.0\n[states.x]\nrate = 'x*(sqrt(c) - x)'",
                                  "[parameters]\nc = [-1, 4]");
  CHECK(found.word("verdict", 0) == "failed");
  CHECK(found.word("reason", 0) == "not_finite");
  CHECK(found("failed_members", 0) == 16);
  CHECK(found("x_liminf", 1) == Approx(2));
}

TEST_CASE("Default runs agree with far longer and tighter ones", "[long]") {
  for (const std::string name : {"bistable", "chaotic", "cyclic", "delayed"}) {
    const std::string size = "sampling.points=32";
    const Outcome quick = run_validation(name, {size});
    const Outcome strict = run_validation(
        name, {size, "solver.t_end=200000", "solver.rtol=1e-9", "solver.early_stop=false"}, 2);
    for (const std::string variable : {"verdict", "attractor"}) {
      int compared = 0;
      for (std::size_t i = 0; i < quick.points(); ++i) {
        if (quick.word(variable, i) == "undecided" || strict.word(variable, i) == "undecided")
          continue;
        INFO(name << ", point " << i);
        CHECK(quick.word(variable, i) == strict.word(variable, i));
        ++compared;
      }
      CHECK(compared >= 30);
    }
  }
}

TEST_CASE("Records have the same bits on any number of threads", "[threads]") {
  for (const std::string name : {"bistable", "chaotic"}) {
    const std::vector<std::string> settings{"sampling.points=48", "output.members=true"};
    const Outcome one = run_validation(name, settings, 1),
                  three = run_validation(name, settings, 3);
    CHECK(std::memcmp(one.records.data(), three.records.data(),
                      one.records.size() * sizeof(double)) == 0);
  }
}

TEST_CASE("Records have the same bits when each thread takes blocks of its own", "[threads]") {
  const auto study = refugia::study::parse_study(
      "model = 'hutchinson'\n[parameters]\nr = { from = 0.3, to = 0.5, count = 131 }\ntau = 1\n"
      "[ensemble]\nmembers = 64");
  const Outcome one(study, 1), two(study, 2);
  CHECK(two("x_liminf", 130) == Approx(1));
  CHECK(std::memcmp(one.records.data(), two.records.data(), one.records.size() * sizeof(double)) ==
        0);
}

TEST_CASE("Threads may compile tangents and Jacobians while others integrate", "[threads]") {
  const auto study = refugia::study::restore_study(
      "model = 'trial'\n[parameters]\nr = { from = 1.8, to = 2.2, count = 6 }\n[solver]\nt_end = "
      "150\n[ensemble]\nmembers = 4",
      "[parameters]\nr = 2.0\n[states.x]\nrate = 'r*x*(1 - y(t - 1))'\n[states.y]\nrate = '1e6*(x "
      "- "
      "y)'");
  const Outcome one(study, 1), four(study, 4);
  CHECK(four.word("attractor", 5) == "periodic");
  CHECK(std::memcmp(one.records.data(), four.records.data(), one.records.size() * sizeof(double)) ==
        0);
}

TEST_CASE("A prey that has turned round in a deep trough is not dying") {
  const Outcome found = run_builtin("hassell-varley",
                                    "[parameters]\na = 1.0193\nK = 19\nb = 2.538\nbeta = 0.3318\ne "
                                    "= 1.1219\nD = 0.0666\ngamma = 0.0635\n"
                                    "[ensemble]\nmembers = 64");
  CHECK(found("x_extinct") == 0);
  CHECK(found.word("attractor") == "periodic");
}

TEST_CASE("Early stopping waits out a growing swing of the ratio near the origin") {
  const auto run = [](const std::string& early_stop) {
    return Outcome(refugia::study::load_study(
        REFUGIA_SOURCE_DIR "/jobs/studies/li-cycle-without-equilibrium.toml",
        std::vector<std::string>{"solver.early_stop=" + early_stop, "solver.rtol=1e-7",
                                 "parameters.alpha=[0.53, 0.55]"}));
  };
  const Outcome early = run("true"), whole = run("false");
  for (std::size_t i = 0; i < early.points(); ++i) {
    CHECK(early.word("verdict", i) == "permanent");
    CHECK(whole.word("verdict", i) == "permanent");
  }
}

TEST_CASE("A long winter is no extinction, and nor is a decay that the forcing will end") {
  const Outcome seasonal =
      run_model("[parameters]\nP = 1.0\n[states.x]\nrate = 'x*(2*sin(2*pi*t/P) + 0.5 - x)'",
                "[parameters]\nP = [365, 10000]\n[[history]]\nx = 1");
  CHECK(seasonal.word("verdict", 0) == "permanent");
  CHECK(seasonal("period", 0) == Approx(365).epsilon(1e-6));
  CHECK(seasonal.word("verdict", 1) == "permanent");
  const Outcome switched =
      run_model("[states.x]\nrate = 'x*(if(t < 1000, -0.1, 1) - x)'", "[[history]]\nx = 1");
  CHECK(switched("x_liminf") == Approx(1));
}

TEST_CASE("Both species die while their ratio swings, if they fall at one steady pace") {
  const Outcome found = run_builtin("stage-proportional-refuge",
                                    "[parameters]\nalpha = 3\ngamma = 0.2\nk = 0.8\nd = 0.5\np = "
                                    "0.1\ntau = [14, 18, 22, 26, 30]\n[ensemble]\nmembers = 4");
  for (std::size_t i = 0; i < found.points(); ++i) CHECK(found.word("verdict", i) == "extinction");
}

TEST_CASE("A tally that grows without bound does not count in the verdict") {
  const Outcome found =
      run_model("[states.x]\nrate = 'x*(1 - x)'\n[states.u]\nkind = 'real'\nrate = 'x'", "");
  CHECK(found.word("verdict") == "permanent");
  CHECK(std::isinf(found("u_limsup")));
}

TEST_CASE("A ratio that creeps one way during a long fall is not taken for a swing") {
  const auto region = [](const std::string& t_end) {
    return refugia::study::load_study(REFUGIA_SOURCE_DIR "/jobs/studies/li-open-region.toml",
                                      std::vector{"solver.t_end=" + t_end});
  };
  for (const std::uint64_t point : {713, 2941, 5060}) {
    INFO("point " << point);
    // With a surplus at every rate of decay, the two species cannot die out together.
    const Outcome falling(region("20000").at_point(point)), later(region("2e6").at_point(point));
    REQUIRE(falling("least_surplus") > 0);
    CHECK(falling("undecided_members") > 0);
    CHECK(falling("x_m_extinct") == 0);
    CHECK(later.word("verdict") == "permanent");
    CHECK(later("undecided_members") == 0);
  }
}

TEST_CASE("A member that fails at once has its own start, whatever its lane held before") {
  const Outcome found = run_model(
      "[parameters]\na = 1.0\n[states.x]\nrate = 'x*(1 - x(t - 1))'\n"
      "[states.y]\nrate = 'x - y'\ninitial = 'x - 0.995'",
      "[parameters]\na = { from = 40, to = -9, count = 50 }\n[output]\nmembers = true\n"
      "[[history]]\nx = '(100 + a)/100'\n[[history]]\nx = 0.75");
  for (std::size_t i = 0; i < found.points(); ++i) {
    CHECK(found("failed_members", i) == (i <= 40 ? 1 : 2));
    CHECK(found("member_x_start", i, 0) == Approx(1.4 - 0.01 * i));
    CHECK(found("member_x_start", i, 1) == 0.75);
  }
}

TEST_CASE("A deep trough under an Allee effect is not extinction while births are still to come") {
  // Period and bounds are from an independent method of steps.
  const Outcome found =
      run_model("[states.x]\nrate = '45*x(t - 5)^2*exp(-x(t - 5)) - x'", "[[history]]\nx = 1");
  CHECK(found.word("verdict") == "permanent");
  CHECK(found("period") == Approx(43.2885).epsilon(1e-4));
  CHECK(found("x_liminf") == Approx(0.08442).epsilon(1e-3));
}
