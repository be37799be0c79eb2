#include "study/points.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace refugia::study {

double Points::sampled(std::uint64_t point, std::size_t axis) const {
  if (table) return table->columns[axis].values[point];
  return domains[axis].at(method == Method::latin ? latin_hypercube(seed, count, point, axis)
                                                  : sobol(point, axis));
}

void Points::write(std::uint64_t point, std::span<double> values) const {
  if (chosen) return write_at(std::span(*chosen).subspan(point * axes.size(), axes.size()), values);
  std::copy(fixed.begin(), fixed.end(), values.begin());
  if (is_grid()) {
    for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
      values[axis->parameter] = axis->values[point % axis->values.size()];
      point /= axis->values.size();
    }
  } else {
    for (std::size_t i = 0; i < axes.size(); ++i) values[axes[i].parameter] = sampled(point, i);
  }
  write_derived(values);
}

void Points::write_at(std::span<const double> location, std::span<double> values) const {
  std::copy(fixed.begin(), fixed.end(), values.begin());
  for (std::size_t i = 0; i < axes.size(); ++i) values[axes[i].parameter] = location[i];
  write_derived(values);
}

void Points::write_derived(std::span<double> values) const {
  if (derived.empty()) return;
  thread_local std::vector<double> results;
  results.resize(derived.size());
  derive({values}, results);
  for (std::size_t i = 0; i < derived.size(); ++i) values[derived[i]] = results[i];
}

Points Points::only(std::uint64_t point) const {
  Points one;
  one.seed = seed;
  one.fixed = fixed;
  write(point, one.fixed);
  one.settings = settings;
  for (const Axis& axis : axes) {
    std::erase_if(one.settings,
                  [&](const Setting& setting) { return setting.parameter == axis.parameter; });
    one.settings.push_back({axis.parameter, text::toml_number(one.fixed[axis.parameter])});
  }
  return one;
}

std::string_view Points::method_name() const {
  constexpr std::array<std::string_view, 6> names{"grid",  "sobol",    "latin",
                                                  "table", "adaptive", "search"};
  return names.at(static_cast<std::size_t>(method));
}

std::string Points::to_toml(const model::Model& model) const {
  std::string text = "\n[parameters]\n";
  for (const Setting& setting : settings)
    text += fmt::format("{} = {}\n", model.parameters[setting.parameter].name, setting.toml);
  text += fmt::format("\n[sampling]\nmethod = \"{}\"\n", method_name());
  if (rounds) return text + rounds->to_toml(model);
  if (table) return text + table->to_toml() + '\n';
  return method == Method::grid ? text : text + fmt::format("points = {}\n", count);
}

}  // namespace refugia::study
