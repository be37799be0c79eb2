#include "run/rounds/refinement.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "record/names.hpp"
#include "run/wording.hpp"
#include "study/result_names.hpp"

namespace refugia::run {
namespace {

std::string shape_in_words(const study::Study& study, unsigned level) {
  const study::RoundSettings& settings = *study.rounds();
  std::vector<std::string> lengths;
  for (std::size_t a = 0; a < study.axes().size(); ++a) {
    const std::uint64_t steps = study.axes()[a].values.size() - 1;
    lengths.push_back(
        grouped((steps >> (settings.is_halved[a] ? settings.levels - level : 0)) + 1));
  }
  return fmt::format("{}", fmt::join(lengths, " x "));
}

std::string criteria_in_words(const study::Study& study) {
  std::vector<std::string> criteria;
  for (const study::Criterion& criterion : study.rounds()->criteria) {
    if (criterion.text != "claims" || !study.model().claims.empty())
      criteria.push_back(on_one_line(criterion.text));
  }
  return fmt::format("{}", fmt::join(criteria, ", "));
}

}  // namespace

Refinement::Refinement(const study::Study& study, const record::Layout& layout,
                       ChosenPoints& chosen)
    : chosen_(chosen), lattice_(study), labels_(study, layout), cells_(lattice_.levels()) {
  for (const Node node : lattice_.starting_nodes()) choose(node);
}

void Refinement::choose(Node node) {
  points_.emplace(node, chosen_.add(lattice_.location(node)));
  nodes_.push_back(node);
}

void Refinement::take(std::uint64_t point, std::span<const double> record) {
  point_labels_.push_back(labels_.of(record));
  if (lattice_.levels() == 0) return;
  std::vector<Node> around;
  lattice_.cells_around(0, nodes_[point], around);
  for (const Node first : around) add_to_cell(0, first, point);
}

void Refinement::add_to_cell(unsigned level, Node first, std::uint32_t point) {
  Cell& cell = cells_[level][first];
  if (!cell.is_halved) {
    cell.points.push_back(point);
    if (point_labels_[point] != point_labels_[cell.points.front()]) halve(level, first, cell);
    return;
  }
  if (level + 1 == lattice_.levels()) return;
  std::vector<Node> around, halves;
  lattice_.cells_around(level + 1, nodes_[point], around);
  lattice_.block(level + 1, first, 2, halves);
  for (const Node half : halves) {
    if (std::ranges::binary_search(around, half)) add_to_cell(level + 1, half, point);
  }
}

void Refinement::halve(unsigned level, Node first, Cell& cell) {
  std::vector<Node> fresh;
  lattice_.block(level + 1, first, 3, fresh);
  std::erase_if(fresh, [&](Node node) { return points_.contains(node); });
  const bool lacks_room = fresh.size() > chosen_.room();
  cells_without_room_ -= std::exchange(cell.lacks_room, lacks_room) ? 1 : 0;
  if (lacks_room) {
    ++cells_without_room_;
    return;
  }
  for (const Node node : fresh) choose(node);
  cell.is_halved = true;
  for (const std::uint32_t point : std::exchange(cell.points, {})) add_to_cell(level, first, point);
}

bool Refinement::is_halved(unsigned level, Node first) const {
  if (level == lattice_.levels()) return false;
  const auto cell = cells_[level].find(first);
  return cell != cells_[level].end() && cell->second.is_halved;
}

/// A cell that is not halved gives its volume to its corners.
void Refinement::share_out(unsigned level, Node first, double volume,
                           std::vector<double>& shares) const {
  const bool has_halves = is_halved(level, first);
  std::vector<Node> parts;
  lattice_.block(level + (has_halves ? 1 : 0), first, 2, parts);
  const double each = volume / static_cast<double>(parts.size());
  for (const Node part : parts) {
    if (has_halves) {
      share_out(level + 1, part, each, shares);
    } else {
      shares[points_.at(part)] += each;
    }
  }
}

std::string Refinement::progress_in_words(const study::Study& study) const {
  const std::string start = shape_in_words(study, 0),
                    finest = shape_in_words(study, lattice_.levels());
  if (point_labels_.size() < chosen_.size() || cells_without_room_ > 0) {
    return fmt::format(
        "The refinement from {} to {} is {}.", start, finest,
        point_labels_.size() < chosen_.size() ? "unfinished" : "cut short by its cap");
  }
  if (chosen_.round_count() == 1) return fmt::format("No cell of the {} grid was halved.", start);
  std::uint64_t all = 1;
  for (const study::Axis& axis : study.axes()) all *= axis.values.size();
  return fmt::format("Refined from {} to {} in {}, with {} of that grid's points.", start, finest,
                     counted(chosen_.round_count(), "round"), percent(chosen_.size(), all));
}

SamplerReport Refinement::report(const study::Study& study,
                                 const std::string& /*result_path*/) const {
  const std::vector<Node> starting_cells = lattice_.starting_cells();
  std::vector<double> shares(chosen_.size());
  for (const Node first : starting_cells) share_out(0, first, 1, shares);
  for (double& share : shares) share /= static_cast<double>(starting_cells.size());

  SamplerReport report{
      {{study::result_names_of(study).spelling(record::names::map_share), std::move(shares)}},
      fmt::format(
          "\n{}\nIt follows changes of: {}.\nA region is missed if it holds no computed point, "
          "as one smaller than a starting cell may.\n",
          progress_in_words(study), criteria_in_words(study))};
  if (cells_without_room_ > 0) {
    report.warning = fmt::format(
        "The cap of {} was reached, so {} that a boundary crosses {} not halved. Raise "
        "sampling.points, or lower sampling.levels.\n",
        counted(study.rounds()->most_points, "point"), counted(cells_without_room_, "cell"),
        cells_without_room_ == 1 ? "was" : "were");
  }
  return report;
}

}  // namespace refugia::run
