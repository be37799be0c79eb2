#include "solver/rosenbrock.hpp"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>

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

class RecalledPast final : public formula::Past {
 public:
  RecalledPast(Track& track, bool at_step_end) : track_(track), at_step_end_(at_step_end) {}
  [[nodiscard]] double value(std::size_t state, double when) const override {
    if (at_step_end_) track_.note_recall_at_step_end(when);
    return track_.recall(state, when, false);
  }
  [[nodiscard]] double slope(std::size_t state, double when) const override {
    return track_.recall(state, when, true);
  }
  void corners(double from, double to, std::vector<double>& times) const override {
    track_.corners(from, to, times);
  }

 private:
  Track& track_;
  bool at_step_end_;
};

}  // namespace

class Rosenbrock::Implementation {
 public:
  explicit Implementation(const CompiledSystem& system)
      : system_(system),
        size_(system.states.size()),
        inputs_(system.taps.size() + system.control_count),
        results_(system.lowered.size()),
        derivatives_(system.jacobian().entries.size()),
        start_(size_),
        scale_(size_),
        matrix_(size_, size_) {}

  void attempt(Track& track) {
    const Column& column = track.column();
    track.refresh();
    for (std::size_t i = 0; i < size_; ++i) start_[i] = column.of(i, row::value);
    for (std::size_t i = 0; i < system_.control_count; ++i) {
      inputs_[system_.taps.size() + i] = column[system_.control_row(i)];
    }
    end_ = start_;
    if (column[row::step] > 0) {
      run_stages(track);
      column[row::error] = assess(track);
    }
    rates_at(track, column[row::step_end], end_, true);
    for (std::size_t i = 0; i < size_; ++i) {
      column.of(i, row::stage_value) = end_[i];
      column.of(i, row::final_rate) = results_[i];
      if (!std::isfinite(results_[i])) column[row::error] = not_finite_error;
    }
    for (std::size_t i = 0; i < system_.watches.size(); ++i) {
      column[system_.rows.watch(i, row::watched)] = results_[size_ + i];
    }
    track.advance_cursors();
  }

 private:
  using Vector = Eigen::VectorXd;

  void evaluate(const formula::Evaluator& formulas, Track& track, double time, const Vector& at,
                bool at_step_end, std::span<double> results) {
    clamped_ = at;
    for (std::size_t i = 0; i < size_; ++i) {
      if (system_.states[i].population) clamped_[i] = std::max(at[i], 0.0);
    }
    for (std::size_t i = 0; i < system_.taps.size(); ++i) {
      inputs_[i] = track.lagged(i, time, clamped_[system_.taps[i].state]);
    }
    const RecalledPast past(track, at_step_end);
    formulas({track.parameters(), {clamped_.data(), size_}, time, &past, inputs_}, results);
  }

  // Valid until the next call.
  Eigen::Map<Vector> rates_at(Track& track, double time, const Vector& at, bool at_end = false) {
    evaluate(system_.lowered, track, time, at, at_end, results_);
    return {results_.data(), static_cast<Eigen::Index>(size_)};
  }

  // The matrix is scaled by the states' sizes, so that pivoting does not drown a rare population.
  void factorise(Track& track, double step) {
    const Jacobian& jacobian = system_.jacobian();
    evaluate(jacobian.values, track, track.time(), start_, false, derivatives_);
    for (std::size_t i = 0; i < size_; ++i) {
      scale_[i] = system_.states[i].rtol * std::abs(start_[i]) +
                  track.column().of(i, row::absolute_tolerance);
      if (const auto companion = system_.states[i].companion) scale_[i] += scale_[*companion];
    }
    matrix_.setZero();
    for (std::size_t k = 0; k < derivatives_.size(); ++k) {
      const Jacobian::Entry& entry = jacobian.entries[k];
      // An infinite derivative, as of a root at 0, is left to error control.
      if ((entry.tap && !track.overlaps(*entry.tap)) || !std::isfinite(derivatives_[k])) continue;
      matrix_(entry.rate, entry.state) -=
          derivatives_[k] * scale_[entry.state] / scale_[entry.rate];
    }
    // The spectral radius is near the largest of these, however the states are scaled.
    const double radius =
        std::sqrt(matrix_.cwiseProduct(matrix_.transpose()).cwiseAbs().maxCoeff());
    constexpr double explicit_stability_bound = 3.3;
    track.note_stiff_gain(step * radius / explicit_stability_bound);
    matrix_.diagonal().array() += 1 / (rodas::gamma * step);
    factors_.compute(matrix_);
  }

  void solve(Vector& right, Vector& solution) {
    right.array() /= scale_.array();
    solution = factors_.solve(right);
    solution.array() *= scale_.array();
  }

  void run_stages(Track& track) {
    const double step = track.column()[row::step], time = track.time();
    factorise(track, step);
    first_rates_ = rates_at(track, time, start_);
    by_time_.setZero(size_);
    if (system_.reads_time || !system_.ring_states.empty()) {
      const double nudge = (time + std::max(1e-3 * step, 4 * side_margin * time)) - time;
      by_time_ = 4 * rates_at(track, time + nudge, start_) - 3 * first_rates_;
      by_time_ = (by_time_ - rates_at(track, time + 2 * nudge, start_)) / (2 * nudge);
    }
    for (int stage = 0; stage < rodas::stages; ++stage) {
      end_ = start_;
      for (int j = 0; j < stage; ++j) end_ += rodas::a[stage][j] * increments_[j];
      right_ = first_rates_;
      if (stage > 0) right_ = rates_at(track, time + rodas::c[stage] * step, end_);
      right_ += (rodas::time_weight[stage] * step) * by_time_;
      for (int j = 0; j < stage; ++j) right_ += (rodas::coupling[stage][j] / step) * increments_[j];
      solve(right_, increments_[stage]);
    }
    end_ += increments_.back();
  }

  // Writes the dense output, and returns the error in units of the tolerance. A stiff state can end
  // well after a step too long to interpolate, so the defect in the middle counts too.
  double assess(Track& track) {
    const Column& column = track.column();
    const double step = column[row::step];
    middle_.resize(size_);
    for (std::size_t i = 0; i < size_; ++i) {
      double bend = 0, twist = 0;
      for (int j = 0; j + 1 < rodas::stages; ++j) {
        bend += rodas::dense[0][j] * increments_[j][i];
        twist += rodas::dense[1][j] * increments_[j][i];
      }
      const Piece piece{0, 1, 1, {start_[i], end_[i] - start_[i] + bend, twist - bend, -twist, 0}};
      for (std::size_t k = 0; k < piece.a.size(); ++k) column.of(i, row::dense + k) = piece.a[k];
      middle_[i] = piece.at(0.5);
      right_[i] = -piece.derivative_at(0.5) / step;
    }
    right_ += rates_at(track, track.time() + step / 2, middle_);
    solve(right_, middle_);

    double worst = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      const double growth = std::max(std::abs(end_[i]) - std::abs(start_[i]), 0.0);
      double error = std::max(std::abs(increments_.back()[i]), std::abs(middle_[i]) / 2) /
                     (scale_[i] + system_.states[i].rtol * growth);
      if (!(error < not_finite_error)) return not_finite_error;
      if (system_.states[i].population && end_[i] <= 0) {
        end_[i] = 0;
        error = start_[i] > 0 ? std::max(error, 32.0) : 0;
        for (std::size_t k = 1; k < 5; ++k) column.of(i, row::dense + k) = 0;
      }
      worst = std::max(worst, error);
    }
    return worst;
  }

  const CompiledSystem& system_;
  std::size_t size_;
  std::vector<double> inputs_, results_, derivatives_;
  Vector start_, scale_, end_, middle_, clamped_, first_rates_, by_time_, right_;
  std::array<Vector, rodas::stages> increments_;
  Eigen::MatrixXd matrix_;
  Eigen::PartialPivLU<Eigen::MatrixXd> factors_;
};

Rosenbrock::Rosenbrock(const CompiledSystem& system)
    : implementation_(std::make_unique<Implementation>(system)) {}
Rosenbrock::~Rosenbrock() = default;

void Rosenbrock::attempt(Track& track) { implementation_->attempt(track); }

}  // namespace refugia::solver
