// A point's verdict, from its orbits and its boundary. The values are stored in results.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "analysis/classify/verdict.hpp"
#include "analysis/invasion/boundary.hpp"

namespace refugia::analysis {

enum class PermanenceEvidence : std::uint8_t {
  none = 1,  ///< the verdict is not `permanent`
  invasion,  ///< every boundary attractor was shown to repel
  sampled,   ///< only trajectories speak
};
inline constexpr std::array<std::string_view, 4> permanence_evidence_names{"not_computed", "none",
                                                                           "invasion", "sampled"};

struct Decision {
  Verdict verdict = Verdict::undecided;
  PermanenceEvidence evidence = PermanenceEvidence::none;
  Reason reason = Reason::none;  ///< if the gate refused the verdict that the orbits gave
  /// The first probe with an established fate that no member has.
  std::optional<std::size_t> dissenting_probe{};
};

/// Members first, then probes.
struct Orbits {
  std::span<Fate> fates;
  std::span<const OrbitEnd> ends;
  std::size_t members = 0;
  bool probed = false;  ///< the verdict is on all histories, and not only on those given
};

/// Where the boundary repels, the populations of bounded orbits that are undecided are marked as
/// persisting. A verdict that the equilibria or the exponents contradict becomes `undecided`.
Decision decide(const Context& context, const Survey& survey, const Boundary& boundary,
                const Orbits& orbits);

}  // namespace refugia::analysis
