// The work of ../studies/chaos.toml: Mackey-Glass with its tangent, for the largest exponent.
#include "program.hpp"

/// The states are x and its tangent, which takes the steps that x needs.
struct MackeyGlass {
  static constexpr int states = 2, controlled = 1, lagged = 2;
  static constexpr double atol = 0, beta = 0.2, gamma = 0.1;
  double n, tau;

  MackeyGlass(double n, double tau) : n(n), tau(tau) {}

  /// Production and its tangent, with one power between them.
  [[nodiscard]] scalar::Values<2> delayed(const scalar::Values<2>& then) const {
    const double power = std::pow(then[0], n), share = 1 / (1 + power);
    return {beta * share * then[0], beta * share * (1 - n * power * share) * then[1]};
  }

  static scalar::Values<2> rates(const scalar::Values<2>& now, const scalar::Values<2>& made) {
    return {made[0] - gamma * now[0], made[1] - gamma * now[1]};
  }
};

/// Renormalises the tangent a hundred times, and averages its growth after the first tenth.
class Exponent {
 public:
  Exponent(double tau, double t_end) : tau_(tau), t_end_(t_end) {}

  void operator()(scalar::Step<2>& step, std::vector<scalar::Piece<2>>& past) {
    if (step.end < std::min(due_, t_end_)) return;
    due_ += t_end_ / 100;
    const auto recent = std::find_if(past.rbegin(), past.rend(), [&](const auto& piece) {
                          return piece.end < step.begin - tau_;
                        }).base();
    double squares = 0;
    for (auto piece = recent; piece != past.end(); ++piece)
      squares += piece->terms[1][0] * piece->terms[1][0] * (piece->end - piece->begin);
    const double scale = 1 / std::sqrt(squares);
    for (auto piece = recent; piece != past.end(); ++piece)
      for (double& term : piece->terms[1]) term *= scale;
    step.to[1] *= scale, step.rates[6][1] *= scale;
    if (since_ < t_end_ / 10)
      since_ = step.end;
    else
      growth_ -= std::log(scale);
  }

  [[nodiscard]] double result(const scalar::Values<2>& /*end*/) const {
    return growth_ / (t_end_ - since_);
  }

 private:
  double tau_, t_end_, due_ = 0, since_ = 0, growth_ = 0;
};

int main(int argc, char** argv) {
  return scalar::run<Exponent>(
      scalar::Study<MackeyGlass>{
          {9.5, 11, 16}, {20, 30, 24}, {{0.5, 1}, {0.8, 1}, {1.1, 1}, {1.4, 1}}, 20000, 1e-6},
      argc, argv);
}
