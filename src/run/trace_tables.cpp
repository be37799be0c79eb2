#include "run/trace_tables.hpp"
#include "study/axes.hpp"

#include <numbers>
#include <set>
#include <span>
#include <utility>

namespace refugia::run {
namespace {

using continuation::Branch;
using continuation::Diagram;
using continuation::missing;
using continuation::Sample;
using continuation::Special;
using record::Variable;

class TraceNames {
 public:
  /// A swept parameter keeps its name, along `point` and with the prefix `special_`.
  explicit TraceNames(const study::Study& study)
      : swept(study::axis_names(study)), taken_(swept.begin(), swept.end()) {
    for (const std::string& name : swept) special.push_back(take("special_" + name));
  }

  std::string take(std::string name) {
    while (!taken_.insert(name).second) name += '_';
    return name;
  }

  std::vector<std::string> swept, special;

 private:
  std::set<std::string> taken_;
};

template <class Row>
class TraceColumns {
 public:
  TraceColumns(TraceNames& names, const std::string& dimension, std::vector<const Row*> rows)
      : names_(names), rows_(std::move(rows)), table{names.take(dimension), rows_.size()} {}

  template <class Value>
  Variable& add(Variable variable, const Value& value) {
    TraceColumn& column = table.columns.emplace_back(TraceColumn{std::move(variable), {}});
    for (const Row* row : rows_) column.values.push_back(static_cast<double>(value(*row)));
    return column.variable;
  }
  template <class Value>
  Variable& real(const std::string& name, const std::string& about, const Value& value) {
    return add({names_.take(name), about}, value);
  }
  template <class Value>
  Variable& count(const std::string& name, const std::string& about, const Value& value) {
    return add({names_.take(name), about, Variable::Type::count}, value);
  }
  template <class Value>
  void flag(const std::string& name, const std::string& about,
            std::span<const std::string_view> meanings, const Value& value) {
    add({names_.take(name), about, Variable::Type::flag, {meanings.begin(), meanings.end()}},
        [&](const Row& row) { return static_cast<int>(value(row)); });
  }

 private:
  TraceNames& names_;
  std::vector<const Row*> rows_;

 public:
  TraceTable table;
};

template <class Row>
std::vector<const Row*> rows_in(const std::vector<Row>& items) {
  std::vector<const Row*> rows;
  rows.reserve(items.size());
  for (const Row& item : items) rows.push_back(&item);
  return rows;
}

Variable parameter_variable(const study::Study& study, std::size_t a, std::string name) {
  const study::Axis& axis = study.axes()[a];
  const model::Parameter& parameter = study.model().parameters[axis.parameter];
  return {.name = std::move(name),
          .long_name = parameter.about.empty() ? parameter.name : parameter.about,
          .attributes = {{"scale", axis.logarithmic ? "log" : "linear"}}};
}

TraceTable point_table(const study::Study& study, const Diagram& diagram, TraceNames& names) {
  std::vector<const Sample*> samples;
  for (const Branch& branch : diagram.branches) {
    for (const Sample& sample : branch.samples) samples.push_back(&sample);
  }
  TraceColumns<Sample> columns(names, "point", std::move(samples));
  std::string coordinates;
  for (std::size_t a = 0; a < names.swept.size(); ++a) {
    columns.add(parameter_variable(study, a, names.swept[a]),
                [&](const Sample& s) { return s.parameters[a]; });
    coordinates += (a > 0 ? " " : "") + names.swept[a];
  }
  for (std::size_t i = 0; i < study.model().states.size(); ++i) {
    const model::State& state = study.model().states[i];
    if (!state.is_judged()) continue;
    const std::string& about = state.about.empty() ? state.name : state.about;
    const auto add = [&](const char* suffix, const char* words,
                         double continuation::Extent::*part) {
      columns
          .real(state.name + suffix, words + about,
                [&](const Sample& s) { return s.states[i].*part; })
          .attributes = {{"state", state.name}};
    };
    add("_min", "least value of ", &continuation::Extent::least);
    add("_max", "greatest value of ", &continuation::Extent::greatest);
    add("_mean", "time average of ", &continuation::Extent::mean);
  }
  columns.real("period", "period of the cycle, or 2 pi over the Hopf frequency",
               [](const Sample& s) { return s.period; });
  columns.flag("stability", "stability, invaders included", continuation::stability_names,
               [](const Sample& s) { return s.stability; });
  columns.count("unstable_count", "number of unstable roots or multipliers",
                [](const Sample& s) { return s.unstable_count ? *s.unstable_count : missing; });
  columns.real("root_real",
               "real part of the rightmost root, or logarithm of the leading multiplier's modulus",
               [](const Sample& s) { return s.leading.real(); });
  columns.real("root_imag",
               "imaginary part of the rightmost root, or argument of the leading multiplier",
               [](const Sample& s) { return s.leading.imag(); });
  if (names.swept.size() == 2) {
    columns.real("lyapunov_coefficient", "first Lyapunov coefficient on a Hopf curve",
                 [](const Sample& s) { return s.lyapunov_coefficient; });
  }
  for (TraceColumn& column : std::span(columns.table.columns).subspan(names.swept.size()))
    column.variable.attributes.emplace_back("coordinates", coordinates);
  return std::move(columns.table);
}

TraceTable branch_table(const Diagram& diagram, const std::string& points, TraceNames& names) {
  TraceColumns<Branch> columns(names, "branch", rows_in(diagram.branches));
  columns.add({columns.table.dimension, "branch, counted from 0", Variable::Type::count},
              [&](const Branch& b) { return &b - diagram.branches.data(); });
  columns
      .count("branch_size", "number of points on the branch",
             [](const Branch& b) { return b.samples.size(); })
      .attributes = {{"sample_dimension", points}};
  columns.flag("branch_kind", "what the branch is made of", continuation::branch_kind_names,
               [](const Branch& b) { return b.kind; });
  columns.flag("branch_start", "why the branch goes no further than its first point",
               continuation::end_names, [](const Branch& b) { return b.ends[0]; });
  columns.flag("branch_end", "why the branch goes no further than its last point",
               continuation::end_names, [](const Branch& b) { return b.ends[1]; });
  return std::move(columns.table);
}

TraceTable special_table(const study::Study& study, const Diagram& diagram, TraceNames& names) {
  std::vector<std::size_t> firsts{0};
  for (const Branch& branch : diagram.branches)
    firsts.push_back(firsts.back() + branch.samples.size());
  TraceColumns<Special> columns(names, "special", rows_in(diagram.specials));
  columns.flag("special_kind", "kind of bifurcation", continuation::special_kind_names,
               [](const Special& s) { return s.kind; });
  for (std::size_t a = 0; a < names.swept.size(); ++a) {
    columns.add(parameter_variable(study, a, names.special[a]),
                [&](const Special& s) { return diagram.sample_of(s).parameters[a]; });
  }
  columns.real("special_period", "period of the cycle, or 2 pi over the Hopf frequency",
               [](const Special& s) { return s.period; });
  columns.flag("special_criticality", "criticality of a Hopf point",
               continuation::criticality_names, [](const Special& s) { return s.criticality; });
  columns.real("special_frequency", "angular frequency at a Hopf point", [](const Special& s) {
    return s.kind == continuation::SpecialKind::hopf ? 2 * std::numbers::pi / s.period : missing;
  });
  columns.real("special_lyapunov_coefficient", "first Lyapunov coefficient at a Hopf point",
               [](const Special& s) { return s.lyapunov_coefficient; });
  columns.real("special_crossing_speed", "derivative of the Hopf roots' real part by the parameter",
               [](const Special& s) { return s.crossing_speed; });
  columns.count("special_branch", "index of its branch", [](const Special& s) { return s.branch; });
  columns.count("special_point", "index of its point",
                [&](const Special& s) { return firsts[s.branch] + s.sample; });
  return std::move(columns.table);
}

}  // namespace

std::vector<TraceTable> tables_of(const study::Study& study, const Diagram& diagram) {
  TraceNames names(study);
  TraceTable points = point_table(study, diagram, names);
  TraceTable branches = branch_table(diagram, points.dimension, names);
  return {std::move(branches), std::move(points), special_table(study, diagram, names)};
}

}  // namespace refugia::run
