#include "record/result_names.hpp"

#include <algorithm>
#include <array>

namespace refugia::record {
namespace {

// These lists are closed: see AddedName.
constexpr std::array reserved_names{names::point,
                                    names::member,
                                    names::time,
                                    names::attractor_index,
                                    names::exponent,
                                    names::maximum,
                                    names::rank,
                                    names::timing,
                                    names::failure,
                                    names::verdict,
                                    names::attractor,
                                    names::reason,
                                    names::undecided_members,
                                    names::failed_members,
                                    names::settle_time,
                                    names::steps,
                                    names::period,
                                    names::floquet_real,
                                    names::floquet_imag,
                                    names::lyapunov,
                                    names::lyapunov_error,
                                    names::lyapunov_spectrum,
                                    names::kaplan_yorke,
                                    names::attractor_count,
                                    names::attractor_kind,
                                    names::attractor_period,
                                    names::basin_fraction,
                                    names::basin_low,
                                    names::basin_high,
                                    names::member_kind,
                                    names::member_reason,
                                    names::member_attractor,
                                    names::member_period,
                                    names::member_lyapunov,
                                    names::member_settle_time,
                                    names::root_real,
                                    names::root_imag,
                                    names::boundary_root_real,
                                    names::equilibrium_count,
                                    names::boundary_count,
                                    names::singular_count};
constexpr std::array reserved_in_trajectories{names::point, names::member, names::time,
                                              names::failure, names::timing};
constexpr std::array reserved_for_states{
    names::liminf,        names::limsup,           names::mean,
    names::extinct,       names::decay_rate,       names::amplitude,
    names::maxima,        names::equilibrium,      names::boundary_equilibrium,
    names::invasion_rate, names::attractor_liminf, names::attractor_limsup,
    names::member_start,  names::member_liminf,    names::member_limsup,
    names::member_mean,   names::member_extinct};
constexpr std::array reserved_for_claims{names::claim, names::claim_margin, names::claim_witness,
                                         names::claim_conclusion};

}  // namespace

ResultNames::ResultNames() : taken_(reserved_names.begin(), reserved_names.end()) {}

ResultNames::Clash ResultNames::add(const std::string& name) {
  return taken_.insert(name).second ? Clash() : name;
}

ResultNames::Clash ResultNames::add_all(std::span<const Pattern> patterns,
                                        const std::string& owner) {
  Clash first;
  for (const Pattern& pattern : patterns) {
    const Clash clash = add(pattern(owner));
    if (!first) first = clash;
  }
  return first;
}

ResultNames::Clash ResultNames::add_state(const std::string& state) {
  if (std::ranges::any_of(reserved_in_trajectories,
                          [&](const char* name) { return state == name; }))
    return state;
  states_.insert(state);
  return add_all(reserved_for_states, state);
}

ResultNames::Clash ResultNames::add_claim(const std::string& claim) {
  return add_all(reserved_for_claims, claim);
}

std::string ResultNames::spelling(const AddedName& name, std::string_view owner) const {
  std::string spelt = name.pattern_(owner);
  while (taken_.contains(spelt) || states_.contains(spelt)) spelt += '_';
  return spelt;
}

}  // namespace refugia::record
