// The name of every variable and dimension that a result may hold, each written once.
#pragma once

#include <string>
#include <string_view>

namespace refugia::record {

/// The name of a variable that each state, or each claim, has.
struct Pattern {
  std::string_view prefix, suffix;

  std::string operator()(std::string_view owner) const {
    return std::string(prefix).append(owner).append(suffix);
  }
};

/// A name that came after the first release, so that an older model may use it for something of
/// its own. The model then keeps it: only ResultNames::spelling says how it is stored.
class AddedName {
 public:
  /// With a suffix, or a prefix alone, for a variable that each state or claim has.
  constexpr explicit AddedName(std::string_view prefix, std::string_view suffix = {})
      : pattern_{prefix, suffix} {}

 private:
  friend class ResultNames;
  Pattern pattern_;
};

/// The plain names and patterns here are reserved: a model that takes one is refused. Reserving
/// another would refuse models that work today, so every further name must be an AddedName.
namespace names {

// Dimensions, and the group that holds the ranks' times.
inline constexpr const char* point = "point";
inline constexpr const char* member = "member";
inline constexpr const char* time = "time";
inline constexpr const char* attractor_index = "attractor_index";
inline constexpr const char* exponent = "exponent";
inline constexpr const char* maximum = "maximum";
inline constexpr const char* rank = "rank";
inline constexpr const char* timing = "timing";
// A group and its attribute. No name of a model has a hyphen.
inline constexpr const char* value_counts = "value-counts";

// Of `solve`, beside the states under their own names.
inline constexpr const char* failure = "failure";

// Verdicts.
inline constexpr const char* verdict = "verdict";
inline constexpr const char* attractor = "attractor";
inline constexpr const char* reason = "reason";
inline constexpr const char* undecided_members = "undecided_members";
inline constexpr const char* failed_members = "failed_members";
inline constexpr const char* settle_time = "settle_time";
inline constexpr const char* steps = "steps";
inline constexpr AddedName permanence_evidence{"permanence_evidence"};
inline constexpr AddedName horizon{"horizon"};
inline constexpr AddedName probe_count{"probe_count"};
inline constexpr AddedName missed_attractors{"missed_attractors"};
inline constexpr AddedName probe_verdict{"probe_verdict"};
inline constexpr AddedName probe_beside{"probe_beside"};
inline constexpr AddedName community{"community"};  // a dimension
inline constexpr AddedName community_count{"community_count"};
inline constexpr AddedName community_kind{"community_kind"};

// Attractors.
inline constexpr const char* period = "period";
inline constexpr const char* floquet_real = "floquet_real";
inline constexpr const char* floquet_imag = "floquet_imag";
inline constexpr const char* lyapunov = "lyapunov";
inline constexpr const char* lyapunov_error = "lyapunov_error";
inline constexpr const char* lyapunov_spectrum = "lyapunov_spectrum";
inline constexpr const char* kaplan_yorke = "kaplan_yorke";
inline constexpr const char* attractor_count = "attractor_count";
inline constexpr const char* attractor_kind = "attractor_kind";
inline constexpr const char* attractor_period = "attractor_period";
inline constexpr const char* basin_fraction = "basin_fraction";
inline constexpr const char* basin_low = "basin_low";
inline constexpr const char* basin_high = "basin_high";
inline constexpr AddedName coexisting_attractor{"coexisting_attractor"};
inline constexpr AddedName coexisting_period{"coexisting_period"};
inline constexpr AddedName coexisting_lyapunov{"coexisting_lyapunov"};

// Members.
inline constexpr const char* member_kind = "member_kind";
inline constexpr const char* member_reason = "member_reason";
inline constexpr const char* member_attractor = "member_attractor";
inline constexpr const char* member_period = "member_period";
inline constexpr const char* member_lyapunov = "member_lyapunov";
inline constexpr const char* member_settle_time = "member_settle_time";

// Equilibria.
inline constexpr const char* root_real = "root_real";
inline constexpr const char* root_imag = "root_imag";
inline constexpr const char* boundary_root_real = "boundary_root_real";
inline constexpr const char* equilibrium_count = "equilibrium_count";
inline constexpr const char* boundary_count = "boundary_count";
inline constexpr const char* singular_count = "singular_count";

// Of each state.
inline constexpr Pattern liminf{"", "_liminf"};
inline constexpr Pattern limsup{"", "_limsup"};
inline constexpr Pattern mean{"", "_mean"};
inline constexpr Pattern extinct{"", "_extinct"};
inline constexpr Pattern decay_rate{"", "_decay_rate"};
inline constexpr Pattern amplitude{"", "_amplitude"};
inline constexpr Pattern maxima{"", "_maxima"};
inline constexpr Pattern equilibrium{"", "_equilibrium"};
inline constexpr Pattern boundary_equilibrium{"", "_boundary_equilibrium"};
inline constexpr Pattern invasion_rate{"", "_invasion_rate"};
inline constexpr Pattern attractor_liminf{"attractor_", "_liminf"};
inline constexpr Pattern attractor_limsup{"attractor_", "_limsup"};
inline constexpr Pattern member_start{"member_", "_start"};
inline constexpr Pattern member_liminf{"member_", "_liminf"};
inline constexpr Pattern member_limsup{"member_", "_limsup"};
inline constexpr Pattern member_mean{"member_", "_mean"};
inline constexpr Pattern member_extinct{"member_", "_extinct"};
inline constexpr AddedName held_at_zero{"", "_held_at_zero"};
inline constexpr AddedName invasion_rate_error{"", "_invasion_rate_error"};
inline constexpr AddedName community_mean{"community_", "_mean"};
inline constexpr AddedName community_invasion_rate{"community_", "_invasion_rate"};
inline constexpr AddedName community_invasion_error{"community_", "_invasion_error"};
inline constexpr AddedName probe_start{"probe_", "_start"};

// Of each claim.
inline constexpr Pattern claim{"claim_", ""};
inline constexpr Pattern claim_margin{"claim_", "_margin"};
inline constexpr Pattern claim_witness{"claim_", "_witness"};
inline constexpr Pattern claim_conclusion{"claim_", "_conclusion"};

// Of a study in rounds.
inline constexpr AddedName sampling_round{"sampling_round"};
inline constexpr AddedName map_share{"map_share"};
inline constexpr AddedName finest_grid{"grid_"};  // of each axis; a dimension too
inline constexpr AddedName finding{"finding_"};   // of each claim that is searched

// Only in the journal of a study in rounds. No name of a model has a space.
inline constexpr const char* location = "swept values";
inline constexpr Pattern claim_rooms{"rooms of ", ""};
inline bool is_stored(std::string_view name) { return name.find(' ') == std::string_view::npos; }

}  // namespace names
}  // namespace refugia::record
