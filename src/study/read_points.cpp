#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formula/parser.hpp"
#include "formula/transform.hpp"
#include "model/for_study.hpp"
#include "model/result_names.hpp"
#include "study/points.hpp"
#include "text/dependency_order.hpp"

namespace refugia::study {
namespace {

using Method = Points::Method;

/// NetCDF allows a variable 32 dimensions, and results add some of their own.
constexpr std::size_t max_grid_axes = 24;
/// Of the finest grid of an adaptive map. The result stores its axes, but few of its points.
constexpr std::uint64_t max_finest_axis = 10'000'000, max_finest_points = std::uint64_t{1} << 62U;
constexpr std::size_t max_search_axes = 100;

class PointReader {
 public:
  explicit PointReader(const Context& context)
      : context_(context),
        model_(context.model),
        taken_(result_names_of(model_)),
        is_set_(model_.parameters.size()) {
    points_.seed = context.seed;
    points_.fixed = model_.default_parameters();
    for (const model::Parameter& parameter : model_.parameters) names_.push_back(parameter.name);
  }

  Points read() && {
    const Entry* const sampling = context_.document.find("sampling");
    if (sampling != nullptr) read_sampling(*sampling);
    if (points_.is_grid()) check_grid_size();
    for (const Entry& entry : context_.document.section("parameters")) read_parameter(entry);
    for (std::size_t i = 0; i < names_.size(); ++i) {
      if (!is_set_[i]) points_.settings.push_back({i, text::toml_number(points_.fixed[i])});
    }
    resolve_derivations();
    if (sampling != nullptr) finish_sampling(*sampling);
    return std::move(points_);
  }

 private:
  void read_sampling(const Entry& sampling) {
    sampling.allow_only(
        {"method", "points", "file", "data", "levels", "refine_on", "claim", "counterexamples"});
    const Entry* const source =
        sampling.find("file") != nullptr ? sampling.find("file") : sampling.find("data");
    const Entry* const count = sampling.find("points");
    const Entry* const method = sampling.find("method");
    const std::string name =
        method != nullptr
            ? method->as_choice({"grid", "sobol", "latin", "table", "adaptive", "search"})
        : source != nullptr ? "table"
                            : "grid";
    if (source != nullptr && name != "table") source->fail("this needs method = \"table\"");
    for (const auto& [key, owner] : {std::pair("levels", "adaptive"),
                                     {"refine_on", "adaptive"},
                                     {"claim", "search"},
                                     {"counterexamples", "search"}}) {
      if (const Entry* stray = sampling.find(key); stray != nullptr && name != owner) {
        stray->fail(fmt::format("this needs method = \"{}\"{}", owner,
                                method != nullptr && method->from_command_line
                                    ? "; to replace the whole section, use --set "
                                      "'sampling={method=\"" +
                                          name + "\"}'"
                                    : ""));
      }
    }
    if (name == "sobol" || name == "latin") {
      points_.method = name == "sobol" ? Method::sobol : Method::latin;
      points_.count = sampling.require("points").as_whole(1, max_points);
    } else if (name == "adaptive") {
      points_.method = Method::adaptive;
      points_.rounds = read_round_settings(sampling, RoundSettings::Method::adaptive, model_);
    } else if (name == "search") {
      points_.method = Method::search;
      points_.rounds = read_round_settings(sampling, RoundSettings::Method::search, model_);
      points_.count = points_.rounds->most_points;
    } else if (count != nullptr) {
      count->fail(R"(this needs method = "sobol", "latin", "adaptive" or "search")");
    }
    if (name == "table") use_table(sampling, read_table(sampling, names_, context_));
  }

  void use_table(const Entry& sampling, Table table) {
    for (const Table::Column& column : table.columns) {
      const std::size_t index =
          std::find(names_.begin(), names_.end(), column.name) - names_.begin();
      for (std::size_t row = 0; row < column.values.size(); ++row) {
        const double value = column.values[row];
        if (std::isnan(value))
          table.fail(row,
                     fmt::format("{} has no value; fill the cell or remove the row", column.name));
        if (!allows(model_.parameters[index], value))
          table.fail(row, outside_limits(model_.parameters[index], value));
      }
      take_axis_name(sampling, column.name);
      is_set_[index] = true;
      points_.axes.push_back({index, {}, false});
    }
    points_.method = Method::table;
    points_.count = table.lines.size();
    points_.table = std::move(table);
  }

  void finish_sampling(const Entry& sampling) {
    if (points_.method == Method::grid || points_.method == Method::table) return;
    if (points_.rounds && points_.method == Method::adaptive)
      return finish_adaptive(sampling, *points_.rounds);
    if (points_.axes.empty())
      sampling.fail(
          "there is nothing to sample; give a parameter a range, as in p = { from = 0, to = 1 }");
    if (points_.rounds) finish_search(sampling, *points_.rounds);
    if (points_.method == Method::latin) return;
    if (points_.axes.size() > SobolSequence::max_axes)
      sampling.fail(fmt::format("a Sobol sample has at most {} axes", SobolSequence::max_axes));
    points_.sobol = SobolSequence(points_.seed, points_.axes.size());
  }

  void finish_adaptive(const Entry& sampling, RoundSettings& rounds) {
    const std::size_t halved = std::ranges::count(rounds.is_halved, true);
    if (halved == 0) {
      sampling.fail(
          "there is nothing to refine; give a parameter a range, as in p = { from = 0, to = 1, "
          "count = 17 }. A list of values is never halved");
    }
    if (halved > RoundSettings::most_halved_axes) {
      sampling.fail(fmt::format(
          "an adaptive map halves at most {} ranges, and this has {}; fix some, give them as "
          "lists, or use method = \"sobol\"",
          RoundSettings::most_halved_axes, halved));
    }
    std::uint64_t& start = rounds.starting_points;
    for (std::size_t a = 0; a < points_.axes.size(); ++a)
      start *= (points_.axes[a].values.size() - 1) / rounds.strides[a] + 1;
    if (start <= rounds.most_points) return;
    (rounds.has_cap ? sampling.require("points") : sampling)
        .fail(fmt::format("the starting grid alone has {} points, and the limit is {}; {}", start,
                          rounds.most_points,
                          rounds.has_cap ? "raise it, or lower a `count`" : "lower a `count`"));
  }

  void finish_search(const Entry& sampling, RoundSettings& rounds) {
    const auto is_range = [](const Domain& domain) {
      return domain.choices.empty() && domain.spacing.from != domain.spacing.to;
    };
    if (std::ranges::none_of(points_.domains, is_range)) {
      sampling.fail(
          "a search needs a range, as in p = { from = 0, to = 1 }; to try every value of some "
          "lists, use method = \"grid\"");
    }
    if (points_.axes.size() > max_search_axes)
      sampling.fail(fmt::format("a search has at most {} axes; fix some", max_search_axes));
    rounds.domains = points_.domains;
  }

  /// For an adaptive map, with the count of its finest grid.
  [[nodiscard]] Spacing finest_spacing(const Entry& entry) const {
    Spacing spacing = read_spacing(entry, true);
    if (!points_.rounds) return spacing;
    spacing.count = ((spacing.count - 1) << points_.rounds->levels) + 1;
    if (spacing.count > max_finest_axis) {
      entry.fail(
          fmt::format("halved {} times, this has {} values, and the limit is {}; lower `count` or "
                      "sampling.levels",
                      points_.rounds->levels, spacing.count, max_finest_axis));
    }
    return spacing;
  }

  /// Before any axis is laid out, so that a refusal is quick.
  void check_grid_size() {
    std::size_t axes = 0;
    for (const Entry& entry : context_.document.section("parameters")) {
      if (!is_swept(entry)) continue;
      const std::uint64_t length =
          entry.kind == Entry::Kind::table ? finest_spacing(entry).count : entry.children.size();
      if (points_.rounds && length > 0 && points_.count > max_finest_points / length)
        entry.fail("the finest grid has too many points to number; lower sampling.levels");
      if (!points_.rounds && length > 0 && points_.count > max_points / length) {
        entry.fail(
            fmt::format("the grid has more than the limit of {} points; use fewer values, or "
                        "sample it with method = \"sobol\"",
                        max_points));
      }
      if (++axes > max_grid_axes)
        entry.fail(fmt::format("a grid has at most {} axes; sample more with method = \"sobol\"",
                               max_grid_axes));
      points_.count *= length;
    }
  }

  static bool is_swept(const Entry& entry) {
    return entry.kind == Entry::Kind::table || entry.kind == Entry::Kind::list;
  }

  void read_parameter(const Entry& entry) {
    const std::optional<std::size_t> index = model_.find_parameter(entry.key);
    if (!index) {
      if (model_.find_state(entry.key))
        entry.fail("this is a state; give its start under [[history]]");
      if (model_.names.contains(entry.key))
        entry.fail("the model works this out from its parameters; set those instead");
      entry.fail("the model has no such parameter" + formula::suggestion(entry.key, names_));
    }
    if (is_set_[*index]) entry.fail("the table has a column for this too; remove one of them");
    is_set_[*index] = true;
    points_.settings.push_back(
        {*index, is_swept(entry) ? read_axis(entry, *index) : read_single(entry, *index)});
  }

  void take_axis_name(const Entry& place, const std::string& parameter) {
    model::refuse_clash(taken_.add(parameter), place,
                        "to sweep this parameter, rename it in the model");
  }

  void check_value(const Entry& entry, std::size_t index, double value) const {
    if (!allows(model_.parameters[index], value))
      entry.fail(outside_limits(model_.parameters[index], value));
  }

  /// This and the next function return the resolved text of the entry.
  std::string read_single(const Entry& entry, std::size_t index) {
    const formula::Expr value = context_.formulas.of_parameters(entry);
    if (value.op() == formula::Op::constant) {
      check_value(entry, index, value.value());
      points_.fixed[index] = value.value();
      return text::toml_number(value.value());
    }
    points_.derived.push_back(index);
    points_.derivations.push_back(value);
    derived_entries_.push_back(&entry);
    return entry.to_toml();
  }

  std::string read_axis(const Entry& entry, std::size_t index) {
    if (points_.method == Method::table)
      entry.fail("with a table of points, sweep this by a column of the table");
    take_axis_name(entry, entry.key);
    const bool on_grid = points_.is_grid();
    const bool is_list = entry.kind == Entry::Kind::list;
    const Spacing spacing = is_list ? Spacing{} : read_spacing(entry, on_grid);
    std::vector<double> values;
    if (is_list) {
      values = read_axis_values(entry, context_.notices);
    } else if (on_grid) {
      values = finest_spacing(entry).values();
      require_distinct(entry, values);
    }
    if (on_grid && points_.rounds) {
      const bool is_halved = !is_list && values.size() > 1;
      points_.rounds->is_halved.push_back(is_halved);
      points_.rounds->strides.push_back(std::uint64_t{1}
                                        << (is_halved ? points_.rounds->levels : 0));
    }
    if (values.empty()) {
      // A sample all but never falls on an end, so an end may be an exclusive limit.
      for (const double end : {spacing.from, spacing.to}) {
        if (!allows(model_.parameters[index], std::nextafter(end, spacing.at(0.5))))
          check_value(entry, index, end);
      }
    } else {
      check_value(entry, index, values.front());
      check_value(entry, index, values.back());
    }
    std::string toml = is_list ? text::toml_numbers(values) : spacing.to_toml();
    points_.axes.push_back({index, {}, spacing.logarithmic});
    if (on_grid) {
      points_.axes.back().values = std::move(values);
    } else {
      points_.domains.push_back({spacing, std::move(values)});
    }
    return toml;
  }

  [[nodiscard]] std::optional<std::size_t> derivation_of(const formula::Expr& e) const {
    if (e.op() != formula::Op::parameter) return std::nullopt;
    const auto found = std::find(points_.derived.begin(), points_.derived.end(), e.index());
    if (found == points_.derived.end()) return std::nullopt;
    return found - points_.derived.begin();
  }

  void resolve_derivations() {
    std::vector<formula::Expr>& formulas = points_.derivations;
    std::vector<std::vector<std::size_t>> needs(formulas.size());
    for (std::size_t i = 0; i < formulas.size(); ++i) {
      formula::visit({&formulas[i], 1}, [&](const formula::Expr& e) {
        if (const auto other = derivation_of(e)) needs[i].push_back(*other);
      });
    }
    for (const std::size_t i : text::dependency_order(derived_entries_, needs)) {
      formulas[i] = formula::substitute(formulas[i], [&](const formula::Expr& e) {
        const auto other = derivation_of(e);
        return other ? std::optional(formulas[*other]) : std::nullopt;
      });
      if (formulas[i].depth() > formula::max_depth) {
        derived_entries_[i]->fail(
            fmt::format("the formula chains more than {} operations", formula::max_depth));
      }
    }
    points_.derive = formula::Evaluator(formulas);
  }

  const Context& context_;
  const model::Model& model_;
  record::ResultNames taken_;
  std::vector<bool> is_set_;
  std::vector<std::string> names_;
  std::vector<const Entry*> derived_entries_;
  Points points_;
};

}  // namespace

Points read_points(const Context& context) { return PointReader(context).read(); }

}  // namespace refugia::study
