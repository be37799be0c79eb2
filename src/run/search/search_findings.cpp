#include "run/search/search_findings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "run/cell.hpp"
#include "run/search/criteria.hpp"
#include "run/wording.hpp"

namespace refugia::run::search {

using record::ClaimOutcome;
using record::Finding;

SearchFindings::SearchFindings(const ClaimSearch& search, const study::Study& study)
    : search_(search), study_(study), claim_(study.model().claims[search.claim()]) {
  const Observations& seen = search.observations();
  // Margins that cannot be told from 0 are all alike, and so are those of a comparison with 0.
  const auto closeness = [&](std::uint64_t point) {
    const double margin = seen.margin(point);
    return margin < criteria::tied_margin ? std::pair(0.0, -seen.hypothesis_margin(point))
                                          : std::pair(margin, seen.least_room(point));
  };
  const auto keep_closer = [&](std::optional<std::uint64_t>& closest, std::uint64_t point) {
    if (!closest || closeness(point) < closeness(*closest)) closest = point;
  };
  for (std::uint64_t point = 0; point < seen.size(); ++point) {
    const ClaimOutcome outcome = seen.outcome(point);
    undecided_ += outcome == ClaimOutcome::undecided ? 1 : 0;
    if (outcome == ClaimOutcome::violated && violated_++ == 0) first_violated_ = point;
    if (outcome != ClaimOutcome::confirmed) continue;
    ++confirmed_;
    if (std::isnan(seen.margin(point))) continue;
    keep_closer(closest_, point);
    if (seen.hypothesis_margin(point) >= criteria::inside_margin)
      keep_closer(closest_inside_, point);
  }
  if (violated_ > 0) closest_.reset();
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
  return flags;
}

std::string SearchFindings::point_in_words(std::uint64_t point, const std::string& result_path,
                                           const std::string& stem) const {
  constexpr int shown_digits = 4, all_digits = 17;
  return fmt::format("{}\n      {}\n",
                     cell_in_words(study_, point, violated_ > 0 ? all_digits : shown_digits),
                     replay_command(study_, result_path, point, stem + "-" + claim_.name));
}

std::string SearchFindings::counterexamples_in_words(const std::string& result_path) const {
  std::string text = fmt::format("violated at {}, the first after {}.\n",
                                 counted(violated_, "point"), grouped(first_violated_ + 1));
  std::size_t number = 0;
  for (const std::uint64_t point : search_.counterexamples()) {
    ++number;
    text += fmt::format(
        "    Counterexample {} (margin {:.3g}): {}", number, search_.observations().margin(point),
        point_in_words(point, result_path, fmt::format("counterexample{}", number)));
  }
  return text;
}

std::string SearchFindings::approach_in_words(const std::string& result_path) const {
  const Observations& seen = search_.observations();
  std::string text =
      fmt::format("no counterexample; confirmed at {}{}, with {}.\n", counted(confirmed_, "point"),
                  undecided_ > 0 ? " and undecided at " + grouped(undecided_) : "",
                  counted(search_.start_count(), "start"));
  const auto margin_at = [&](std::uint64_t point) -> std::string {
    const double margin = seen.margin(point);
    if (margin < criteria::tied_margin)
      return fmt::format("margin under {}", criteria::tied_margin);
    if (margin > 1 - criteria::tied_margin)
      return fmt::format("sides {:.3g} apart", seen.least_room(point));
    return fmt::format("margin {:.3g}", margin);
  };
  if (closest_) {
    const bool at_edge = seen.hypothesis_margin(*closest_) < criteria::edge_margin;
    text += fmt::format("    Closest approach ({}{}): {}", margin_at(*closest_),
                        at_edge ? ", at the edge of the hypothesis" : "",
                        point_in_words(*closest_, result_path, "closest"));
  }
  if (closest_inside_) {
    text += fmt::format("    Closest well inside it ({}): {}", margin_at(*closest_inside_),
                        point_in_words(*closest_inside_, result_path, "inside"));
  }
  return text;
}

std::string SearchFindings::text(const std::string& result_path) const {
  const std::string heading =
      fmt::format("  {}{}: ", claim_.name,
                  claim_.source.empty() ? "" : " [" + on_one_line(claim_.source) + "]");
  if (violated_ > 0) return heading + counterexamples_in_words(result_path);
  if (confirmed_ + undecided_ > 0) return heading + approach_in_words(result_path);
  return heading +
         "not tested, since no point was found that meets its hypothesis. Widen the ranges; if it "
         "sets a parameter equal to something, write that under [parameters].\n";
}

}  // namespace refugia::run::search
