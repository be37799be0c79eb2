#include "run/search/search_findings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "run/cell.hpp"
#include "run/search/criteria.hpp"
#include "run/wording.hpp"

namespace refugia::run::search {

using record::ClaimOutcome;
using record::Finding;

namespace {

/// The margin, and where that says nothing, what else does: at a tie, how weakly the attractor
/// holds; in a comparison with 0, the invasion rate or else the difference.
std::array<double, 3> closeness(const Observations& seen, std::uint64_t point) {
  const double margin = std::fmin(seen.margin(point), HUGE_VAL);
  if (margin < criteria::tied_margin)
    return {0, std::fmin(std::abs(seen.exponent(point)), HUGE_VAL), 0};
  return {margin > 1 - criteria::tied_margin ? std::max(margin, 1.0) : margin,
          seen.least(Objective::Kind::invasion, point), seen.least(Objective::Kind::room, point)};
}

}  // namespace

SearchFindings::SearchFindings(const ClaimSearch& search, const study::Study& study)
    : search_(search), study_(study), claim_(study.model().claims[search.claim()]) {
  const Observations& seen = search.observations();
  const auto keep_closer = [&](std::optional<std::uint64_t>& closest, std::uint64_t point) {
    if (!closest || closeness(seen, point) < closeness(seen, *closest)) closest = point;
  };
  for (std::uint64_t point = 0; point < seen.size(); ++point) {
    const ClaimOutcome outcome = seen.outcome(point);
    if (outcome == ClaimOutcome::undecided) {
      ++undecided_;
      if (!closest_undecided_ ||
          seen.margin(point) < std::fmin(seen.margin(*closest_undecided_), 2))
        closest_undecided_ = point;
    }
    if (outcome == ClaimOutcome::violated && violated_++ == 0) first_violated_ = point;
    if (outcome != ClaimOutcome::confirmed) continue;
    ++confirmed_;
    if (std::isnan(seen.margin(point))) continue;
    keep_closer(closest_, point);
    if (seen.hypothesis_margin(point) >= criteria::inside_margin)
      keep_closer(closest_inside_, point);
  }
  if (violated_ > 0) closest_ = closest_undecided_ = std::nullopt;
  if (!closest_ || seen.hypothesis_margin(*closest_) >= criteria::edge_margin)
    closest_inside_.reset();
}

std::vector<double> SearchFindings::flags() const {
  std::vector<double> flags(search_.observations().size(), static_cast<double>(Finding::none));
  flags.resize(study_.point_count(), std::numeric_limits<double>::quiet_NaN());
  for (const std::uint64_t point : search_.counterexamples())
    flags[point] = static_cast<double>(Finding::counterexample);
  if (closest_) flags[*closest_] = static_cast<double>(Finding::closest_approach);
  if (closest_inside_) flags[*closest_inside_] = static_cast<double>(Finding::closest_inside);
  if (closest_undecided_)
    flags[*closest_undecided_] = static_cast<double>(Finding::closest_undecided);
  return flags;
}

std::string SearchFindings::point_in_words(std::uint64_t point, const std::string& result_path,
                                           const std::string& stem) const {
  constexpr int shown_digits = 4, all_digits = 17;
  const bool is_exact = violated_ > 0;
  return fmt::format("{}{}\n      {}\n", is_exact ? "" : "near ",
                     cell_in_words(study_, point, is_exact ? all_digits : shown_digits),
                     replay_command(study_, result_path, point, stem + "-" + claim_.name,
                                    search_.observations().witness(point)));
}

std::string SearchFindings::counterexamples_in_words(const std::string& result_path) const {
  const Observations& seen = search_.observations();
  std::string text = fmt::format("violated at {}, first at point {}.\n",
                                 counted(violated_, "point"), first_violated_);
  std::vector<std::uint64_t> points = search_.counterexamples();
  std::ranges::sort(points);
  std::size_t number = 0;
  for (const std::uint64_t point : points) {
    ++number;
    text +=
        fmt::format("    Counterexample {} (margin {:.3g}{}): {}", number, seen.margin(point),
                    witness_in_words(study_, seen.witness(point)),
                    point_in_words(point, result_path, fmt::format("counterexample{}", number)));
  }
  return text;
}

std::string SearchFindings::closeness_in_words(std::uint64_t point) const {
  const auto [margin, rate, room] = closeness(search_.observations(), point);
  if (margin == 0) {
    return std::isinf(rate) ? "sides equal within a millionth"
                            : fmt::format(
                                  "sides all but equal; of such points, the slowest to settle, "
                                  "with exponent {:.3g}",
                                  search_.observations().exponent(point));
  }
  if (margin < 1) return fmt::format("margin {:.3g}", margin);
  return std::isinf(rate) ? fmt::format("sides {:.3g} apart", room)
                          : fmt::format("invasion rate {:.3g}", rate);
}

std::string SearchFindings::approach_in_words(const std::string& result_path) const {
  const Observations& seen = search_.observations();
  std::string text =
      fmt::format("no counterexample; confirmed at {}{}.\n", counted(confirmed_, "point"),
                  undecided_ > 0 ? " and undecided at " + grouped(undecided_) : "");
  if (closest_) {
    const bool at_edge = seen.hypothesis_margin(*closest_) < criteria::edge_margin;
    text += fmt::format(
        "    Closest approach{} ({}): {}", at_edge ? ", at the edge of the hypothesis" : "",
        closeness_in_words(*closest_), point_in_words(*closest_, result_path, "closest"));
  }
  if (closest_inside_) {
    text += fmt::format("    Closest well inside it ({}): {}", closeness_in_words(*closest_inside_),
                        point_in_words(*closest_inside_, result_path, "inside"));
  }
  if (closest_undecided_) {
    const double margin = seen.margin(*closest_undecided_);
    text += fmt::format("    Undecided, and so worth a look{}: {}",
                        std::isnan(margin) ? "" : fmt::format(" (margin {:.3g})", margin),
                        point_in_words(*closest_undecided_, result_path, "undecided"));
  }
  return text;
}

std::string SearchFindings::text(const std::string& result_path) const {
  const std::string heading = fmt::format("  {}: ", claim_in_words(claim_));
  if (violated_ > 0) return heading + counterexamples_in_words(result_path);
  if (confirmed_ + undecided_ > 0) return heading + approach_in_words(result_path);
  return heading +
         "not tested, since no point was found that meets its hypothesis. Widen the ranges; if it "
         "sets a parameter equal to something, write that under [parameters].\n";
}

}  // namespace refugia::run::search
