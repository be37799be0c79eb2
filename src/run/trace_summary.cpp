#include "run/trace_summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "run/wording.hpp"
#include "study/axes.hpp"

namespace refugia::run {
namespace {

using continuation::Branch;
using continuation::BranchKind;
using continuation::End;
using continuation::Sample;
using continuation::Special;
using continuation::SpecialKind;
using continuation::Stability;

constexpr std::array<std::string_view, continuation::special_kind_names.size()> special_phrases{
    "",
    "Fold",
    "Transcritical point",
    "Hopf point",
    "Fold of cycles",
    "Period doubling",
    "Torus point",
    "Homoclinic end",
    "Cusp",
    "Bogdanov-Takens point",
    "Bautin point",
    "Double Hopf point",
    "Fold-Hopf point",
    "Pitchfork",
    "Branch point of cycles",
    "Border collision",
    "Transcritical-Hopf point"};

constexpr std::array<std::string_view, continuation::branch_kind_names.size()> branch_phrases{
    "",
    "equilibria",
    "cycles",
    "folds",
    "transcritical points",
    "Hopf points",
    "folds of cycles",
    "period doublings",
    "pitchforks",
    "points where a branch meets the boundary"};

/// What follows a place.
constexpr std::array<std::string_view, continuation::end_names.size()> end_phrases{
    "",
    "",
    "",
    "on the boundary",
    "a Hopf point",
    "a period doubling",
    "where the period diverges",
    "a Bogdanov-Takens point",
    "a Bautin point",
    "where two multipliers meet at -1",
    "where a state grows without bound",
    "where solutions are not isolated",
    "Newton's method fails, as at a corner of a rate or a singular point",
    "the cycle needs too fine a mesh",
    "it has taken the most steps allowed",
    "a rate jumps along the cycle, which collocation cannot follow",
    "the program was stopped"};

class DiagramInWords {
 public:
  DiagramInWords(const study::Study& study, const continuation::Diagram& diagram)
      : study_(study), diagram_(diagram), is_plane_(study.axes().size() == 2) {}

  [[nodiscard]] std::string summary() const {
    std::vector<std::string> ranges;
    for (std::size_t a = 0; a < study_.axes().size(); ++a)
      ranges.push_back(
          fmt::format("{} from {:.6g} to {:.6g}", name(a), range(a).min, range(a).max));
    const std::size_t count = diagram_.branches.size();
    std::string text =
        fmt::format("Traced {} with {}, for {}.\n",
                    is_plane_ || count == 1 ? counted(count, noun()) : grouped(count) + " branches",
                    counted(diagram_.specials.size(), "special point"), fmt::join(ranges, " and "));
    for (std::size_t b = 0; b < count; ++b) {
      text += heading(b);
      if (!is_plane_) text += stability(diagram_.branches[b]);
      if (diagram_.branches[b].kind == BranchKind::hopf) text += criticality(diagram_.branches[b]);
      std::vector<Special> own;
      std::ranges::copy_if(diagram_.specials, std::back_inserter(own),
                           [&](const Special& s) { return s.branch == b; });
      std::ranges::stable_sort(own, {}, &Special::sample);
      for (const Special& special : own) text += line_of(special);
    }
    return text;
  }

  [[nodiscard]] std::string shortfalls() const {
    std::string text;
    for (std::size_t b = 0; b < diagram_.branches.size(); ++b) {
      const Branch& branch = diagram_.branches[b];
      for (const std::size_t side : {0, 1}) {
        if (!is_early(branch.ends[side])) continue;
        text += fmt::format("{} {} ends early at {}: {}.\n", is_plane_ ? "Curve" : "Branch", b,
                            place(end_of(branch, side)),
                            end_phrases[static_cast<std::size_t>(branch.ends[side])]);
      }
    }
    for (const std::string& omission : diagram_.omissions) text += omission + '\n';
    return text;
  }

 private:
  [[nodiscard]] std::string_view noun() const { return is_plane_ ? "curve" : "branch"; }
  [[nodiscard]] const std::string& name(std::size_t axis) const {
    return study::axis_name(study_, study_.axes()[axis]);
  }
  [[nodiscard]] std::ranges::minmax_result<double> range(std::size_t axis) const {
    return std::ranges::minmax(study_.axes()[axis].values);
  }
  static const Sample& end_of(const Branch& branch, std::size_t side) {
    return side == 0 ? branch.samples.front() : branch.samples.back();
  }

  /// With six digits, or more in a narrow range; and 0 for what only differs from it by error.
  [[nodiscard]] std::string number(std::size_t axis, double value) const {
    const auto [low, high] = range(axis);
    if (!study_.axes()[axis].logarithmic && std::abs(value) < 1e-8 * (high - low)) return "0";
    const double narrowness = std::log10(std::max(std::abs(value) / (high - low), 1.0));
    return fmt::format("{:.{}g}", value, std::clamp(5 + static_cast<int>(narrowness), 6, 15));
  }

  [[nodiscard]] std::string place(const Sample& sample) const {
    std::string text = name(0) + " = " + number(0, sample.parameters[0]);
    return is_plane_ ? text + ", " + name(1) + " = " + number(1, sample.parameters[1]) : text;
  }

  [[nodiscard]] std::string state_list(const std::vector<std::size_t>& states) const {
    std::vector<std::string> names;
    for (const std::size_t i : states) {
      if (!study_.model().states[i].hidden) names.push_back(study_.model().states[i].name);
    }
    return fmt::format("{}", fmt::join(names, ", "));
  }

  /// A folded branch may end at the place where it began, and is then told by its farthest one.
  [[nodiscard]] std::string way_to_end(const Branch& branch) const {
    const Sample& first = branch.samples.front();
    const auto distance = [&](const Sample& sample) {
      double sum = 0;
      for (std::size_t a = 0; a < study_.axes().size(); ++a)
        sum += std::abs(sample.parameters[a] - first.parameters[a]) / (range(a).max - range(a).min);
      return sum;
    };
    const std::string farthest = place(*std::ranges::max_element(branch.samples, {}, distance));
    const bool returns = place(branch.samples.back()) == place(first) && farthest != place(first);
    return returns ? " to " + farthest + " and back to" : " to";
  }

  [[nodiscard]] std::string heading(std::size_t index) const {
    const Branch& branch = diagram_.branches[index];
    std::string text = fmt::format("{} {}: {}", is_plane_ ? "Curve" : "Branch", index,
                                   branch_phrases[static_cast<std::size_t>(branch.kind)]);
    std::set<double> periods;
    for (const Sample& sample : branch.samples) {
      if (!std::isnan(sample.period)) periods.insert(sample.period);
    }
    if (!periods.empty()) {
      const std::string least = fmt::format("{:.4g}", *periods.begin()),
                        greatest = fmt::format("{:.4g}", *periods.rbegin());
      text += " of period " + (least == greatest ? least : least + " to " + greatest);
    }
    if (const std::string absent = state_list(branch.absent); !absent.empty())
      text += " without " + absent;
    if (branch.ends[0] == End::closed)
      return text + ", a closed loop through " + place(branch.samples[0]) + '\n';
    for (const std::size_t side : {0, 1}) {
      const End end = branch.ends[side];
      const std::string_view phrase =
          is_early(end) ? "early" : end_phrases[static_cast<std::size_t>(end)];
      text += fmt::format("{} {}{}", side == 0 ? ", from" : way_to_end(branch),
                          place(end_of(branch, side)),
                          phrase.empty() ? "" : fmt::format(" ({})", phrase));
    }
    return text + '\n';
  }

  [[nodiscard]] std::string interval(double low, double high) const {
    const std::string from = number(0, low), to = number(0, high);
    const bool from_start = from == number(0, range(0).min), to_end = to == number(0, range(0).max);
    if (from_start && to_end) return "every " + name(0);
    if (from == to) return name(0) + " = " + from;
    if (to_end) return name(0) + " > " + from;
    return (from_start ? "" : from + " < ") + name(0) + " < " + to;
  }

  /// Each stretch of samples of this stability, out to the neutral or special ones that bound it.
  [[nodiscard]] std::vector<std::string> stretches(const Branch& branch, Stability wanted) const {
    std::vector<std::pair<double, double>> found;
    const std::vector<Sample>& samples = branch.samples;
    const auto belongs = [&](const Sample& s) {
      return s.stability == wanted || s.stability == Stability::neutral;
    };
    for (auto first = samples.begin(); first != samples.end();) {
      const auto last = std::find_if_not(first, samples.end(), belongs);
      if (std::any_of(first, last, [&](const Sample& s) { return s.stability == wanted; })) {
        const auto [low, high] = std::minmax_element(
            first, last,
            [](const Sample& a, const Sample& b) { return a.parameters[0] < b.parameters[0]; });
        found.emplace_back(low->parameters[0], high->parameters[0]);
      }
      first = std::find_if(last, samples.end(), belongs);
    }
    std::ranges::sort(found);
    std::vector<std::string> words;
    for (std::size_t k = 0; k < found.size(); ++k) {
      // A closed loop's first point cuts a stretch in two.
      const bool is_cut = branch.ends[0] == End::closed && k + 1 < found.size() &&
                          found[k].second == samples[0].parameters[0] &&
                          found[k + 1].first == found[k].second;
      if (is_cut) {
        found[k + 1].first = found[k].first;
      } else {
        words.push_back(interval(found[k].first, found[k].second));
      }
    }
    return words;
  }

  [[nodiscard]] std::string stability(const Branch& branch) const {
    const auto has = [&](Stability wanted) {
      return std::ranges::count(branch.samples, wanted, &Sample::stability) > 0;
    };
    std::string text;
    if (has(Stability::stable)) {
      text = fmt::format("  stable for {}\n",
                         fmt::join(stretches(branch, Stability::stable), " and for "));
    } else if (has(Stability::unstable)) {
      text = has(Stability::unknown) ? "  unstable wherever that is known\n" : "  unstable\n";
    } else if (has(Stability::neutral)) {
      text = "  neutral: the linearisation does not decide\n";
    }
    if (has(Stability::unknown)) {
      text +=
          fmt::format("  stability unknown for {}: {}\n",
                      fmt::join(stretches(branch, Stability::unknown), " and for "),
                      branch.kind == BranchKind::cycle && branch.absent.empty()
                          ? "the multipliers are not accurate enough"
                          : "it has no linearisation, or its spectrum could not be established");
    }
    return text;
  }

  static std::string criticality(const Branch& branch) {
    const auto has = [&](double sign) {
      return std::ranges::any_of(
          branch.samples, [&](const Sample& s) { return sign * s.lyapunov_coefficient > 0; });
    };
    const bool bounds =
        std::ranges::count(branch.samples, Stability::stable, &Sample::stability) > 0;
    const bool always =
        std::ranges::count(branch.samples, Stability::unstable, &Sample::stability) == 0;
    return fmt::format("  {}; {}\n",
                       has(1) && has(-1) ? "partly supercritical and partly subcritical"
                       : has(1)          ? "subcritical"
                       : has(-1)         ? "supercritical"
                                         : "degenerate",
                       !bounds  ? "the equilibrium is not stable beside it"
                       : always ? "the equilibrium is stable on one side"
                                : "the equilibrium is stable on one side of a part");
  }

  /// Of an equilibrium with few enough states for one line.
  [[nodiscard]] std::string values_at(const Special& special) const {
    constexpr std::size_t most_states = 4;
    std::vector<std::string> values;
    for (std::size_t i = 0; i < study_.model().dynamic_count; ++i) {
      const model::State& state = study_.model().states[i];
      const continuation::Extent& extent = diagram_.sample_of(special).states[i];
      if (extent.least < extent.greatest) return {};
      if (state.hidden || std::isnan(extent.mean)) continue;
      double size = 0;
      for (const Sample& sample : diagram_.branches[special.branch].samples)
        size = std::max(size, std::abs(sample.states[i].mean));
      const bool is_rounding = !state.population && std::abs(extent.mean) < 1e-9 * size;
      values.push_back(fmt::format("{} = {:.6g}", state.name,
                                   is_rounding || extent.mean == 0 ? 0 : extent.mean));
    }
    return values.size() > most_states ? "" : fmt::format("{}", fmt::join(values, ", "));
  }

  [[nodiscard]] std::string line_of(const Special& special) const {
    std::vector<std::string> facts;
    if (special.criticality != continuation::Criticality::unknown)
      facts.emplace_back(
          continuation::criticality_names[static_cast<std::size_t>(special.criticality)]);
    if (!std::isnan(special.period)) facts.push_back(fmt::format("period {:.6g}", special.period));
    if (!std::isnan(special.crossing_speed)) {
      facts.push_back(fmt::format("two roots turn {} as {} rises",
                                  special.crossing_speed > 0 ? "unstable" : "stable", name(0)));
    }

    if (const std::string invaders = state_list(special.invaders); !invaders.empty())
      facts.push_back("the threshold for an invasion by " + invaders);
    const std::string values = values_at(special);
    return fmt::format(
        "  {} at {}{}{}{}\n", special_phrases[static_cast<std::size_t>(special.kind)],
        place(diagram_.sample_of(special)), values.empty() ? "" : " (" + values + ")",
        facts.empty() ? "" : ": ", fmt::join(facts, ", "));
  }

  const study::Study& study_;
  const continuation::Diagram& diagram_;
  bool is_plane_;
};

}  // namespace

std::string summary_of(const study::Study& study, const continuation::Diagram& diagram) {
  return DiagramInWords(study, diagram).summary();
}

std::string shortfalls_of(const study::Study& study, const continuation::Diagram& diagram) {
  return DiagramInWords(study, diagram).shortfalls();
}

}  // namespace refugia::run
