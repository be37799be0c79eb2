#include "solver/step/rosenbrock.hpp"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>

#include "solver/history/piece.hpp"
#include "solver/step/tolerance.hpp"

namespace refugia::solver {
namespace {
namespace rodas {

constexpr int stages = 6;
constexpr double gamma = 0.25;
constexpr double c[stages] = {0, 0.386, 0.21, 0.63, 1, 1};
constexpr double time_weight[stages] = {0.25, -0.1043, 0.1035, -0.0362, 0, 0};
constexpr double a[stages][stages - 1] = {
    {},
    {1.544},
    {0.9466785280815826, 0.2557011698983284},
    {3.314825187068521, 2.896124015972201, 0.9986419139977817},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
    {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1}};
constexpr double coupling[stages][stages - 1] = {
    {},
    {-5.6688},
    {-2.430093356833875, -0.2063599157091915},
    {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
    {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
    {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136,
     -6.058818238834054}};
constexpr double dense[2][stages - 1] = {{10.12623508344586, -7.487995877610167, -34.80091861555747,
                                          -7.992771707568823, 1.025137723295662},
                                         {-0.6762803392801253, 6.087714651680015, 16.43084320892478,
                                          24.76722511418386, -6.594389125716872}};

}  // namespace rodas

class Rosenbrock final : public Stepper {
 public:
  explicit Rosenbrock(const CompiledSystem& system)
      : system_(system),
        size_(system.states.size()),
        start_(size_),
        scale_(size_),
        matrix_(size_, size_) {}

  void attempt(VectorField& field, const Column& column) override {
    for (std::size_t i = 0; i < size_; ++i) start_[i] = column.of(i, row::value);
    end_ = start_;
    if (column[row::step] > 0) {
      run_stages(field, column);
      column[row::error] = assess(field, column);
    }
    const auto results = field.evaluate(column[row::step_end], {end_.data(), size_}, true);
    for (std::size_t i = 0; i < size_; ++i) {
      column.of(i, row::stage_value) = end_[i];
      column.of(i, row::final_rate) = results[i];
      if (!std::isfinite(results[i])) column[row::error] = not_finite_error;
    }
    for (std::size_t i = 0; i < system_.events.size(); ++i) {
      column[system_.rows.event(i, row::event_value)] = results[size_ + i];
    }
  }

 private:
  using Vector = Eigen::VectorXd;

  // Valid until the next call.
  Eigen::Map<const Vector> rates_at(VectorField& field, double time, const Vector& at) const {
    return {field.evaluate(time, {at.data(), size_}, false).data(), at.size()};
  }

  void add_jacobian_by_differences(VectorField& field, const Column& column) {
    for (std::size_t j = 0; j < size_; ++j) {
      end_ = start_;
      const double nudge = 1e-6 * (std::abs(start_[j]) + scale_[j] / system_.states[j].rtol);
      end_[j] += nudge;
      right_ = rates_at(field, column.time(), end_) - first_rates_;
      matrix_.col(j) -= right_.cwiseQuotient(scale_) * (scale_[j] / nudge);
    }
  }

  // The matrix is scaled by the states' sizes, so that pivoting does not drown a rare population.
  void factorise(VectorField& field, const Column& column, double step) {
    for (std::size_t i = 0; i < size_; ++i) {
      scale_[i] = step_tolerance(system_, column, i, start_[i]);
    }
    matrix_ = Eigen::MatrixXd::Identity(size_, size_) / (rodas::gamma * step);
    if (field.jacobian(column.time(), {start_.data(), size_}, jacobian_)) {
      for (const auto& [rate, state, value] : jacobian_) {
        matrix_(rate, state) -= value * scale_[state] / scale_[rate];
      }
    } else {
      add_jacobian_by_differences(field, column);
    }
    factors_.compute(matrix_);
  }

  // By hand, as for a few states Eigen's solver spends most of its time on setting up.
  void solve(const Vector& right, Vector& solution) const {
    const Eigen::MatrixXd& factors = factors_.matrixLU();
    const auto& places = factors_.permutationP().indices();
    const Eigen::Index size = factors.rows();
    solution.resize(size);
    for (Eigen::Index i = 0; i < size; ++i) solution[places[i]] = right[i] / scale_[i];
    for (Eigen::Index j = 0; j < size; ++j) {
      for (Eigen::Index i = j + 1; i < size; ++i) solution[i] -= factors(i, j) * solution[j];
    }
    for (Eigen::Index j = size; j-- > 0;) {
      const double found = solution[j] / factors(j, j);
      for (Eigen::Index i = 0; i < j; ++i) solution[i] -= factors(i, j) * found;
      solution[j] = found * scale_[j];
    }
  }

  void run_stages(VectorField& field, const Column& column) {
    const double step = column[row::step], time = column.time();
    first_rates_ = rates_at(field, time, start_);
    factorise(field, column, step);
    by_time_.setZero(size_);
    if (system_.reads_time || !system_.ring_states.empty()) {
      // Of third order, which keeps the method's own; a narrower difference would magnify noise.
      const double gap = step / 4;
      int i = 0;
      for (const double weight : {3.0, -1.5, 1.0 / 3}) {
        by_time_ += weight / gap * (rates_at(field, time + ++i * gap, start_) - first_rates_);
      }
    }
    for (int stage = 0; stage < rodas::stages; ++stage) {
      end_ = start_;
      for (int j = 0; j < stage; ++j) end_ += rodas::a[stage][j] * increments_[j];
      right_ = first_rates_;
      if (stage > 0) right_ = rates_at(field, time + rodas::c[stage] * step, end_);
      right_ += (rodas::time_weight[stage] * step) * by_time_;
      for (int j = 0; j < stage; ++j) right_ += (rodas::coupling[stage][j] / step) * increments_[j];
      solve(right_, increments_[stage]);
    }
    end_ += increments_.back();
  }

  // Writes the dense output, and returns the error in units of the tolerance. A stiff state can end
  // well after a step too long to interpolate, so the defect within it counts too.
  double assess(VectorField& field, const Column& column) {
    const double step = column[row::step];
    inside_.resize(size_);
    pieces_.resize(size_);
    for (std::size_t i = 0; i < size_; ++i) {
      double bend = 0, twist = 0;
      for (int j = 0; j + 1 < rodas::stages; ++j) {
        bend += rodas::dense[0][j] * increments_[j][i];
        twist += rodas::dense[1][j] * increments_[j][i];
      }
      const Piece piece{0, 1, 1, {start_[i], end_[i] - start_[i] + bend, twist - bend, -twist, 0}};
      for (std::size_t k = 0; k < piece.a.size(); ++k) column.of(i, row::dense + k) = piece.a[k];
      pieces_[i] = piece;
    }
    misses_ = increments_.back().cwiseAbs();
    for (const double u : {0.2, 0.75}) {
      for (std::size_t i = 0; i < size_; ++i) {
        inside_[i] = pieces_[i].at(u);
        right_[i] = -pieces_[i].derivative_at(u) / step;
      }
      right_ += rates_at(field, column.time() + u * step, inside_);
      solve(right_, inside_);
      misses_ = misses_.cwiseMax(inside_.cwiseAbs() / 2);
    }

    double worst = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      double error = misses_[i] / step_tolerance(system_, column, i, end_[i]);
      if (!(error < not_finite_error)) return not_finite_error;
      if (system_.states[i].population && end_[i] <= 0) {
        end_[i] = 0;
        error = start_[i] > 0 ? std::max(error, halving_error) : 0;
        for (std::size_t k = 1; k < 5; ++k) column.of(i, row::dense + k) = 0;
      }
      worst = std::max(worst, error);
    }
    return worst;
  }

  const CompiledSystem& system_;
  std::size_t size_;
  std::vector<JacobianEntry> jacobian_;
  Vector start_, scale_, end_, inside_, misses_, first_rates_, by_time_, right_;
  std::array<Vector, rodas::stages> increments_;
  std::vector<Piece> pieces_;
  Eigen::MatrixXd matrix_;
  Eigen::PartialPivLU<Eigen::MatrixXd> factors_;
};

}  // namespace

std::unique_ptr<Stepper> make_rosenbrock(const CompiledSystem& system) {
  return std::make_unique<Rosenbrock>(system);
}

}  // namespace refugia::solver
