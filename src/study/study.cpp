#include "refugia/study/study.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "refugia/formula/input_error.hpp"
#include "study/definition.hpp"

namespace refugia::study {
namespace {

std::string no_such(std::string_view what, std::uint64_t index, std::uint64_t count) {
  return fmt::format("there is no {} {}; the study's are 0 to {}", what, index, count - 1);
}

void require_parameter_count(std::size_t size, const model::Model& model) {
  if (size >= model.parameters.size()) return;
  throw std::invalid_argument(
      fmt::format("the model has {} parameters, and the span for them holds {}",
                  model.parameters.size(), size));
}

}  // namespace

Study::Definition::Definition(std::shared_ptr<const Setup> shared_setup, Points own_points)
    : setup(std::move(shared_setup)), points(std::move(own_points)) {
  resolved_text = fmt::format("format = {}\ntitle = {}\nmodel = {}\nseed = {}\n", study_format,
                              text::toml_string(setup->title), text::toml_string(setup->model_key),
                              setup->seed);
  resolved_text += points.to_toml(setup->model);
  resolved_text += setup->ensemble.to_toml(setup->model);
  for (const GivenHistory& history : setup->given) resolved_text += history.to_toml();
  resolved_text += setup->settings.toml + setup->theorems_toml;
}

Study::Study(std::shared_ptr<const Definition> definition) : definition_(std::move(definition)) {}

const std::string& Study::title() const { return definition_->setup->title; }
std::uint64_t Study::seed() const { return definition_->setup->seed; }
const model::Model& Study::model() const { return definition_->setup->model; }
const solver::Settings& Study::solver() const { return definition_->setup->settings.solver; }
const OutputSettings& Study::output() const { return definition_->setup->settings.output; }
const std::vector<std::string>& Study::notices() const { return definition_->setup->notices; }
const std::vector<std::filesystem::path>& Study::files() const { return definition_->setup->files; }
std::string_view Study::sampling() const { return definition_->points.method_name(); }
bool Study::is_grid() const { return definition_->points.is_grid(); }
const RoundSettings* Study::rounds() const {
  const std::optional<RoundSettings>& rounds = definition_->points.rounds;
  return rounds ? &*rounds : nullptr;
}
const std::vector<Axis>& Study::axes() const { return definition_->points.axes; }
std::uint64_t Study::point_count() const { return definition_->points.count; }
const std::string& Study::resolved_text() const { return definition_->resolved_text; }

void Study::parameters(std::uint64_t point, std::span<double> values) const {
  if (point >= point_count()) throw std::out_of_range(no_such("point", point, point_count()));
  require_parameter_count(values.size(), model());
  definition_->points.write(point, values);
}

void Study::parameters_at(std::span<const double> location, std::span<double> values) const {
  if (location.size() != axes().size()) {
    throw std::invalid_argument(fmt::format("the study has {} axes, and the location {} values",
                                            axes().size(), location.size()));
  }
  require_parameter_count(values.size(), model());
  definition_->points.write_at(location, values);
}

std::size_t Study::member_count() const {
  return definition_->setup->given.size() + definition_->setup->ensemble.size();
}

bool Study::has_probes() const { return definition_->setup->ensemble.has_probes(); }

std::unique_ptr<model::InitialHistory> Study::history(std::size_t member,
                                                      std::span<const double> parameters) const {
  if (member >= member_count()) throw std::out_of_range(no_such("member", member, member_count()));
  require_parameter_count(parameters.size(), model());
  const Setup& setup = *definition_->setup;
  if (member < setup.given.size()) return setup.given[member].at(parameters);
  return setup.ensemble.history(member - setup.given.size(), parameters);
}

Study Study::at_point(std::uint64_t point) const {
  if (point >= point_count()) throw InputError(no_such("point", point, point_count()));
  return Study(
      std::make_shared<const Definition>(definition_->setup, definition_->points.only(point)));
}

Study Study::with_points(std::vector<double> locations) const {
  if (rounds() == nullptr || locations.empty() || locations.size() % axes().size() != 0)
    throw std::invalid_argument("with_points needs a study in rounds, and whole locations");
  Points points = definition_->points;
  points.count = locations.size() / axes().size();
  points.chosen = std::make_shared<const std::vector<double>>(std::move(locations));
  return Study(std::make_shared<const Definition>(definition_->setup, std::move(points)));
}

}  // namespace refugia::study
