#include "run/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "record/claim_flags.hpp"
#include "record/names.hpp"
#include "run/advice.hpp"
#include "run/wording.hpp"
#include "study/result_names.hpp"
#include "study/round_settings.hpp"

namespace refugia::run {

namespace names = record::names;

namespace {

using record::ClaimOutcome;

/// One value of a point's record; missing throughout if the layout has no such variable.
class SummaryColumn {
 public:
  SummaryColumn(const record::Layout& layout, const std::string& name) {
    if (const record::Variable* variable = layout.find(name)) offset_ = variable->offset;
  }
  double operator()(std::span<const double> record) const {
    return offset_ ? record[*offset_] : std::numeric_limits<double>::quiet_NaN();
  }

 private:
  std::optional<std::size_t> offset_;
};

/// What shares are of. The points of an adaptive map crowd at boundaries, and those of a search
/// stand for nothing.
enum class Basis { points, area, none };

struct Total {
  Basis basis;
  std::uint64_t points = 0;
  double weight = 0;
};

Basis basis_of(const study::Study& study) {
  if (study.rounds() == nullptr) return Basis::points;
  return study.rounds()->method == study::RoundSettings::Method::adaptive ? Basis::area
                                                                          : Basis::none;
}

/// How many points have each meaning of a flag, and the first that has it.
struct FlagTally {
  struct Entry {
    std::string meaning;
    std::uint64_t count = 0;
    std::uint64_t first = UINT64_MAX;
    double weight = 0;
  };

  FlagTally(const record::Layout& layout, const std::string& name) : column(layout, name) {
    if (const record::Variable* variable = layout.find(name)) {
      for (const std::string& meaning : variable->meanings) entries.push_back({meaning});
    }
  }

  void add(std::uint64_t point, std::span<const double> record, double weight) {
    const double value = column(record);
    if (!(value >= 1 && value < static_cast<double>(entries.size()))) return;
    Entry& entry = entries[static_cast<std::size_t>(value)];
    ++entry.count;
    entry.weight += weight;
    entry.first = std::min(entry.first, point);
  }

  /// Those that occur, the commonest first.
  [[nodiscard]] std::vector<Entry> ranked() const {
    std::vector<Entry> result = entries;
    std::erase_if(result, [](const Entry& entry) { return entry.count == 0; });
    std::ranges::stable_sort(result, std::greater{}, &Entry::weight);
    return result;
  }

  [[nodiscard]] std::string words(const Total& total) const {
    std::string text;
    for (const Entry& entry : ranked()) {
      text += (text.empty() ? "" : ", ") + in_words(entry.meaning);
      if (total.points == 1) continue;
      if (total.basis != Basis::area) text += " " + grouped(entry.count);
      if (total.basis == Basis::none) continue;
      const std::string share =
          percent(entry.count == total.points ? 1 : entry.weight / total.weight);
      text += total.basis == Basis::area ? " " + share : " (" + share + ")";
    }
    return text;
  }

  SummaryColumn column;
  std::vector<Entry> entries;
};

struct ClaimTally {
  struct Counterexample {
    double margin;
    std::uint64_t point;
    double witness;
  };

  ClaimTally(const model::Claim& claim, const record::Layout& layout)
      : name(claim.name),
        heading(claim_in_words(claim)),
        outcomes(layout, names::claim(name)),
        margin(layout, names::claim_margin(name)),
        witness(layout, names::claim_witness(name)),
        conclusion(layout, names::claim_conclusion(name)) {}

  void add(std::uint64_t point, std::span<const double> record, double weight) {
    outcomes.add(point, record, weight);
    if (conclusion(record) == static_cast<double>(record::ClaimConclusion::holds)) {
      ++holding;
      holding_weight += weight;
    }
    if (outcomes.column(record) != static_cast<double>(ClaimOutcome::violated)) return;
    const double by = std::fmin(margin(record), 0);
    if (!worst || std::pair(by, point) < std::pair(worst->margin, worst->point)) {
      worst = {by, point, witness(record)};
    }
  }

  [[nodiscard]] std::uint64_t count(ClaimOutcome outcome) const {
    const auto index = static_cast<std::size_t>(outcome);
    return index < outcomes.entries.size() ? outcomes.entries[index].count : 0;
  }

  /// The share of where the conclusion holds that meets the hypothesis.
  [[nodiscard]] double coverage() const {
    const FlagTally::Entry& confirmed =
        outcomes.entries[static_cast<std::size_t>(ClaimOutcome::confirmed)];
    return confirmed.count == holding ? 1 : confirmed.weight / holding_weight;
  }

  std::string name, heading;
  FlagTally outcomes;
  SummaryColumn margin, witness, conclusion;
  std::uint64_t holding = 0;
  double holding_weight = 0;
  std::optional<Counterexample> worst;
};

}  // namespace

struct Summary::Implementation {
  Implementation(study::Study of, const record::Layout& layout)
      : study(std::move(of)),
        verdicts(layout, names::verdict),
        attractors(layout, names::attractor),
        coexisting(layout, study::result_names_of(study).spelling(names::coexisting_attractor)),
        reasons(layout, names::reason),
        undecided_members(layout, names::undecided_members),
        failed_members(layout, names::failed_members),
        attractor_count(layout, names::attractor_count),
        equilibrium_count(layout, names::equilibrium_count),
        root_real(layout, names::root_real),
        missed_attractors(layout, study::result_names_of(study).spelling(names::missed_attractors)),
        map_share(layout, study::result_names_of(study).spelling(names::map_share)),
        total{basis_of(study)} {
    for (const model::Claim& claim : study.model().claims) claims.emplace_back(claim, layout);
  }

  [[nodiscard]] std::string stability() const;
  [[nodiscard]] std::string findings() const;
  [[nodiscard]] std::string open_members(const std::string& path) const;
  [[nodiscard]] std::string claim_lines(const ClaimTally& claim, const std::string& path) const;

  study::Study study;
  FlagTally verdicts, attractors, coexisting, reasons;
  SummaryColumn undecided_members, failed_members, attractor_count, equilibrium_count, root_real;
  SummaryColumn missed_attractors, map_share;
  Total total;
  std::vector<ClaimTally> claims;
  std::uint64_t undecided = 0, failed = 0;
  std::uint64_t multistable = 0, with_equilibrium = 0, unstable = 0, without_root = 0;
  std::uint64_t with_missed_attractor = 0;
};

std::string Summary::Implementation::stability() const {
  if (without_root == 0) return "it is unstable at " + (unstable == 0 ? "none" : grouped(unstable));
  const std::string unknown = "its stability is unknown at " + grouped(without_root);
  return unstable == 0 ? unknown : "it is unstable at " + grouped(unstable) + ", and " + unknown;
}

std::string Summary::Implementation::findings() const {
  const std::string& title = study.title().empty() ? study.model().name : study.title();
  std::string text =
      fmt::format("{}: {} of {}.\n", on_one_line(title), counted(total.points, "point"),
                  counted(study.member_count(), "member"));
  if (verdicts.ranked().empty()) return text;
  if (total.basis == Basis::area)
    text += "Shares are of the whole map, and counts of the points.\n";
  text += fmt::format("Verdict: {}.\n", verdicts.words(total));
  const std::string commonest = attractors.words(total), of_all = coexisting.words(total);
  if (!of_all.empty() && of_all != commonest)
    text += fmt::format("With every population present: {}.\n", of_all);
  text += fmt::format("Attractor: {}.\n", commonest);
  if (multistable > 0) {
    text += fmt::format("There is more than one attractor at {}.\n", counted(multistable, "point"));
  }
  if (with_missed_attractor > 0) {
    text += fmt::format(
        "At {} only a probe reached some stable state with every population present. To draw "
        "histories near it, set each state's `range`.\n",
        counted(with_missed_attractor, "point"));
  }
  if (with_equilibrium > 0) {
    text += fmt::format("An interior equilibrium was found at {}; {}.\n",
                        counted(with_equilibrium, "point"), stability());
  }
  return text;
}

std::string Summary::Implementation::open_members(const std::string& path) const {
  const auto is_none = [](const FlagTally::Entry& reason) { return reason.meaning == "none"; };
  if (std::ranges::all_of(reasons.ranked(), is_none)) return "";
  std::string text = undecided + failed == 0
                         ? "\nEvery member was decided, but not every verdict:\n"
                         : fmt::format("\nOf {}, {} stayed undecided and {} failed:\n",
                                       counted(total.points * study.member_count(), "member"),
                                       grouped(undecided), grouped(failed));
  bool has_example = false;
  for (const FlagTally::Entry& reason : reasons.ranked()) {
    if (reason.meaning == "none") continue;
    text += fmt::format("  {} at {}: {}{}.\n", in_words(reason.meaning),
                        counted(reason.count, "point"), advice_on(reason.meaning),
                        advice_on_horizon(reason.meaning, study.solver().automatic_horizon));
    if (std::exchange(has_example, true)) continue;
    text += fmt::format("    {}\n", replay_command(study, path, reason.first, reason.meaning));
  }
  return text;
}

std::string Summary::Implementation::claim_lines(const ClaimTally& claim,
                                                 const std::string& path) const {
  std::string counts;
  for (const ClaimOutcome outcome : {ClaimOutcome::violated, ClaimOutcome::confirmed,
                                     ClaimOutcome::undecided, ClaimOutcome::not_applicable}) {
    if (claim.count(outcome) == 0) continue;
    counts += (counts.empty() ? "" : ", ") +
              in_words(record::claim_outcome_names[static_cast<std::size_t>(outcome)]);
    if (total.points > 1) counts += " " + grouped(claim.count(outcome));
  }
  std::string text = fmt::format("  {}: {}.\n", claim.heading, counts);
  // How sharp a theorem is means nothing once it is false.
  if (claim.holding > 0 && total.points > 1 && claim.count(ClaimOutcome::violated) == 0 &&
      total.basis != Basis::none) {
    text += fmt::format("    Its hypothesis covers {} of the {} where its conclusion holds.\n",
                        percent(claim.coverage()),
                        total.basis == Basis::area ? "map" : counted(claim.holding, "point"));
  }
  if (const auto& worst = claim.worst) {
    text += fmt::format(
        "    Worst counterexample (margin {:.3g}{}):\n      {}\n", worst->margin,
        witness_in_words(study, worst->witness),
        replay_command(study, path, worst->point, "counterexample-" + claim.name, worst->witness));
  }
  return text;
}

Summary::Summary(const study::Study& study, const record::Layout& layout)
    : implementation_(std::make_unique<Implementation>(study, layout)) {}
Summary::Summary(Summary&&) noexcept = default;
Summary& Summary::operator=(Summary&&) noexcept = default;
Summary::~Summary() = default;

void Summary::add(std::uint64_t point, std::span<const double> record) {
  Implementation& s = *implementation_;
  const auto whole = [](double count) { return count > 0 ? static_cast<std::uint64_t>(count) : 0; };
  const double weight = s.total.basis == Basis::area ? s.map_share(record) : 1;
  ++s.total.points;
  s.total.weight += weight;
  for (FlagTally* tally : {&s.verdicts, &s.attractors, &s.coexisting, &s.reasons})
    tally->add(point, record, weight);
  s.undecided += whole(s.undecided_members(record));
  s.failed += whole(s.failed_members(record));
  s.with_missed_attractor += s.missed_attractors(record) > 0 ? 1 : 0;
  s.multistable += s.attractor_count(record) > 1 ? 1 : 0;
  s.with_equilibrium += s.equilibrium_count(record) > 0 ? 1 : 0;
  s.unstable += s.root_real(record) > 0 ? 1 : 0;
  s.without_root += s.equilibrium_count(record) > 0 && std::isnan(s.root_real(record)) ? 1 : 0;
  for (ClaimTally& claim : s.claims) claim.add(point, record, weight);
}

std::string Summary::text(const std::string& result_path) const {
  const Implementation& s = *implementation_;
  std::string text = s.findings() + s.open_members(result_path);
  std::string claims;
  for (std::size_t c = 0; c < s.claims.size(); ++c) {
    // A search gives its own account of the claims that it was after.
    if (s.study.rounds() != nullptr && std::ranges::count(s.study.rounds()->claims, c) > 0)
      continue;
    if (!s.claims[c].outcomes.ranked().empty()) claims += s.claim_lines(s.claims[c], result_path);
  }
  const char* heading = s.total.basis == Basis::none ? "\nOther claims:\n" : "\nClaims:\n";
  return claims.empty() ? text : text + heading + claims;
}

}  // namespace refugia::run
