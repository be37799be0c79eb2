#include "solver/step/rosenbrock.hpp"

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
        inputs_(system.delays.size() + system.control_count),
        results_(system.lowered.size()),
        derivatives_(system.jacobian().entries.size()),
        start_(size_),
        scale_(size_),
        matrix_(size_, size_) {}

  void attempt(Track& track) {
    const Column& column = track.column();
    track.refresh();
    for (std::size_t i = 0; i < size_; ++i) start_[i] = column.of(i, row::value);
    read_controls(column);
    if (track.sliding_event()) {
      rates_at(track, track.time(), start_);
      if (share_ == 0 || share_ == 1) track.stop_sliding(share_ == 1);
    }
    read_controls(column);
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
    for (std::size_t i = 0; i < system_.events.size(); ++i) {
      column[system_.rows.event(i, row::event_value)] = results_[size_ + i];
    }
    track.advance_cursors();
  }

 private:
  using Vector = Eigen::VectorXd;

  void read_controls(const Column& column) {
    for (std::size_t i = 0; i < system_.control_count; ++i) {
      inputs_[system_.delays.size() + i] = column[system_.control_row(i)];
    }
  }

  void evaluate(const formula::Evaluator& formulas, Track& track, double time, const Vector& at,
                bool at_step_end, std::span<double> results) {
    clamped_ = at;
    for (std::size_t i = 0; i < size_; ++i) {
      if (system_.states[i].population) clamped_[i] = std::max(at[i], 0.0);
    }
    for (std::size_t i = 0; i < system_.delays.size(); ++i) {
      inputs_[i] = track.lagged(i, time, clamped_[system_.delays[i].state]);
    }
    const RecalledPast past(track, at_step_end);
    formulas({track.parameters(), {clamped_.data(), size_}, time, &past, inputs_}, results);
  }

  // Valid until the next call.
  Eigen::Map<Vector> rates_at(Track& track, double time, const Vector& at, bool at_end = false) {
    const Eigen::Map<Vector> rates(results_.data(), size_);
    if (const auto event = track.sliding_event()) {
      slide(track, *event, time, at);
    } else {
      evaluate(system_.lowered, track, time, at, at_end, results_);
    }
    return rates;
  }

  // Filippov's rates: the mixture of those on the two sides that keeps to the threshold.
  void slide(Track& track, std::size_t event, double time, const Vector& at) {
    Eigen::Map<Vector> rates(results_.data(), size_);
    std::array<Vector, 2> sides;
    std::array<double, 2> approach{};
    for (const int side : {0, 1}) {
      inputs_[system_.delays.size() + system_.events[event].control] = side;
      evaluate(system_.lowered, track, time, at, false, results_);
      sides[side] = rates;
      const double pace = (rates.array().abs() / (at.array().abs() + 1e-3)).maxCoeff();
      const double nudge = 1e-4 / (pace + 1e-3);
      for (const double sign : {1, -1}) {
        evaluate(system_.lowered, track, time + sign * nudge, at + sign * nudge * sides[side],
                 false, results_);
        approach[side] += sign * results_[size_ + event] / nudge;
      }
    }
    evaluate(system_.lowered, track, time, at, false, results_);
    const bool held = approach[0] > 0 && approach[1] < 0;
    share_ = held ? approach[0] / (approach[0] - approach[1]) : approach[1] >= 0 ? 1 : 0;
    rates = sides[0] + share_ * (sides[1] - sides[0]);
  }

  void add_jacobian_by_differences(Track& track) {
    for (std::size_t j = 0; j < size_; ++j) {
      end_ = start_;
      const double nudge = 1e-6 * (std::abs(start_[j]) + scale_[j] / system_.states[j].rtol);
      end_[j] += nudge;
      right_ = rates_at(track, track.time(), end_) - first_rates_;
      matrix_.col(j) -= right_.cwiseQuotient(scale_) * (scale_[j] / nudge);
    }
  }

  // The matrix is scaled by the states' sizes, so that pivoting does not drown a rare population.
  void factorise(Track& track, double step) {
    for (std::size_t i = 0; i < size_; ++i) {
      scale_[i] = system_.states[i].rtol * std::abs(start_[i]) +
                  track.column().of(i, row::absolute_tolerance);
      if (const auto companion = system_.states[i].companion) scale_[i] += scale_[*companion];
    }
    matrix_ = Eigen::MatrixXd::Identity(size_, size_) / (rodas::gamma * step);
    if (track.sliding_event()) {
      add_jacobian_by_differences(track);
    } else {
      add_jacobian(track);
    }
    factors_.compute(matrix_);
  }

  void add_jacobian(Track& track) {
    const Jacobian& jacobian = system_.jacobian();
    evaluate(jacobian.values, track, track.time(), start_, false, derivatives_);
    for (std::size_t k = 0; k < derivatives_.size(); ++k) {
      const Jacobian::Entry& entry = jacobian.entries[k];
      // An infinite derivative, as of a root at 0, is left to error control.
      if ((entry.delay && !track.overlaps(*entry.delay)) || !std::isfinite(derivatives_[k]))
        continue;
      matrix_(entry.rate, entry.state) -=
          derivatives_[k] * scale_[entry.state] / scale_[entry.rate];
    }
  }

  void solve(Vector& right, Vector& solution) {
    right.array() /= scale_.array();
    solution = factors_.solve(right);
    solution.array() *= scale_.array();
  }

  void run_stages(Track& track) {
    const double step = track.column()[row::step], time = track.time();
    first_rates_ = rates_at(track, time, start_);
    factorise(track, step);
    by_time_.setZero(size_);
    if (system_.reads_time || !system_.ring_states.empty()) {
      // Of third order, which keeps the method's own; a narrower difference would magnify noise.
      const double gap = step / 4;
      int i = 0;
      for (const double weight : {3.0, -1.5, 1.0 / 3}) {
        by_time_ += weight / gap * (rates_at(track, time + ++i * gap, start_) - first_rates_);
      }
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
  // well after a step too long to interpolate, so the defect within it counts too.
  double assess(Track& track) {
    const Column& column = track.column();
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
      right_ += rates_at(track, track.time() + u * step, inside_);
      solve(right_, inside_);
      misses_ = misses_.cwiseMax(inside_.cwiseAbs() / 2);
    }

    double worst = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      const double growth = std::max(std::abs(end_[i]) - std::abs(start_[i]), 0.0);
      double error = misses_[i] / (scale_[i] + system_.states[i].rtol * growth);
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
  std::vector<double> inputs_, results_, derivatives_;
  Vector start_, scale_, end_, inside_, misses_, clamped_, first_rates_, by_time_, right_;
  std::array<Vector, rodas::stages> increments_;
  double share_ = 0;  ///< of the side where the comparison holds, in the last sliding rates
  std::vector<Piece> pieces_;
  Eigen::MatrixXd matrix_;
  Eigen::PartialPivLU<Eigen::MatrixXd> factors_;
};

Rosenbrock::Rosenbrock(const CompiledSystem& system)
    : implementation_(std::make_unique<Implementation>(system)) {}
Rosenbrock::~Rosenbrock() = default;

void Rosenbrock::attempt(Track& track) { implementation_->attempt(track); }

}  // namespace refugia::solver
