#include "solver/lane.hpp"

#include "solver/member.hpp"

namespace refugia::solver {

void Lane::begin(std::span<const double> parameters, const model::InitialHistory& history) {
  member_.begin(parameters, history);
}
void Lane::resume(const Snapshot& snapshot, double t_end) { member_.resume(snapshot, t_end); }
std::shared_ptr<const Snapshot> Lane::snapshot() const { return member_.snapshot(); }
void Lane::set_alarm(double when) { member_.set_alarm(when); }
void Lane::add_stop(double when) { member_.add_stop(when); }
void Lane::set_end(double t_end) { member_.set_end(t_end); }
void Lane::expect_rest(double until) { member_.expect_rest(until); }
void Lane::introduce(std::size_t state, double value) { member_.introduce(state, value); }
void Lane::multiply(std::size_t state, double factor) { member_.multiply(state, factor); }

double Lane::time() const { return member_.column.time(); }
double Lane::step_start() const { return member_.column[row::step_start]; }
std::int64_t Lane::steps() const { return member_.stiffness.steps(); }
double Lane::longest_lag() const { return member_.trajectory.longest_lag(); }
double Lane::forcing_period() const { return member_.constants().forcing_period; }
bool Lane::has_jumped() const { return member_.has_jumped(); }
bool Lane::are_tangents_valid() const { return member_.are_tangents_valid(); }
bool Lane::follows_integral(std::size_t state) const {
  return member_.integral_forms.is_followed(state);
}
double Lane::last_scheduled_change() const { return member_.constants().last_scheduled_change; }
std::span<const std::size_t> Lane::below_range() const { return member_.below_range(); }

const Solution& Lane::solution() const { return member_.solution; }
const HeldAtZero& Lane::held_at_zero() const { return member_.held_at_zero; }
PoincareSection& Lane::section() { return member_.section; }
Extrema& Lane::extrema() { return member_.extrema; }
Tangents& Lane::tangents() { return member_.tangents; }

}  // namespace refugia::solver
