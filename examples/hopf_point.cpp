// Finds by bisection the delay, up to 4, at which Hutchinson's equilibrium loses stability,
// and the cycle at twice that delay. Each argument changes the study, as in parameters.r=2.
#include <iomanip>
#include <iostream>
#include <refugia/formula/input_error.hpp>
#include <refugia/study/study.hpp>
#include <refugia/sweep/sweep.hpp>
#include <sstream>
#include <string>
#include <vector>

namespace {

constexpr const char* study_text = R"(
model = "hutchinson"
parameters = { r = 1 }
history = [{ x = 0.5 }]
)";

/// The result at one delay.
class Point {
 public:
  Point(std::vector<std::string> changes, double tau) {
    std::ostringstream change;
    change << "parameters.tau=" << std::setprecision(17) << tau;
    changes.push_back(change.str());
    const auto study = refugia::study::parse_study(study_text, "example", changes);
    const auto sweep = refugia::sweep::make_sweep(study, 1);
    layout_ = sweep->layout();
    record_.resize(layout_.record_size());
    sweep->compute(0, record_);
  }

  [[nodiscard]] double number(const char* name) const {
    return record_[layout_.find(name)->offset];
  }

  [[nodiscard]] const std::string& flag(const char* name) const {
    return layout_.find(name)->meanings[static_cast<std::size_t>(number(name))];
  }

 private:
  refugia::sweep::Layout layout_;
  std::vector<double> record_;
};

double critical_delay(const std::vector<std::string>& changes) {
  double stable = 0;
  double unstable = 4;
  while (unstable - stable > 1e-7) {
    const double middle = (stable + unstable) / 2;
    (Point(changes, middle).number("root_real") < 0 ? stable : unstable) = middle;
  }
  return stable;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const std::vector<std::string> changes(argv + 1, argv + argc);
    const double tau = critical_delay(changes);
    const Point beyond(changes, 2 * tau);
    std::cout << "Stability is lost at tau = " << tau << "\n"
              << "At twice that: " << beyond.flag("attractor") << ", x up to "
              << beyond.number("x_limsup") << "\n";
  } catch (const refugia::InputError& error) {
    std::cerr << error.what() << "\n";
    return 2;
  }
}
