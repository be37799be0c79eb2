#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "formula/parser.hpp"
#include "model/for_study.hpp"
#include "study/definition.hpp"
#include "study/limits.hpp"
#include "study/overrides.hpp"
#include "study/spacing.hpp"

namespace refugia::study {
namespace {

struct ModelSource {
  std::string bytes;
  std::string origin;
  bool is_file = false;
};

ModelSource find_model(const Entry& entry, const std::filesystem::path& folder) {
  if (const auto text = model::builtin_text(entry.as_text()))
    return {std::string(*text), entry.text};
  const std::filesystem::path file = file_named_by(entry, folder);
  std::error_code ignored;
  if (!entry.text.empty() && exists(file, ignored))
    return {text::read_bytes(file), file.string(), true};
  if (entry.text.find_first_of("./\\") != std::string::npos) {
    entry.fail(
        fmt::format("there is no file '{}'; a path starts from the study's folder", file.string()));
  }
  entry.fail(fmt::format("'{}' is neither a built-in model nor a file{}", entry.text,
                         formula::suggestion(entry.text, model::builtin_model_names())));
}

/// For a key that lacks only its section, the message names the section.
void check_top_level(const Entry& document) {
  if (const Entry* states = document.find("states")) {
    states->fail("this file is a model; write a study that names it, with model = \"FILE\"");
  }
  for (const char* key : solver_keys) {
    if (const Entry* stray = document.find(key))
      stray->fail(fmt::format("unknown key; did you mean 'solver.{}'?", key));
  }
  const std::vector<std::string> keys{"format",     "title",    "model",    "seed",
                                      "parameters", "sampling", "ensemble", "history",
                                      "solver",     "output",   "outputs",  "claims"};
  for (const Entry& entry : document.children) {
    if (entry.from_command_line && entry.kind != Entry::Kind::table &&
        !formula::suggestion(entry.key, keys).ends_with('?')) {
      entry.fail(
          fmt::format("unknown key; start it with its section, as in parameters.{}", entry.key));
    }
  }
  document.allow_only(keys);
  if (document.find("model") == nullptr) {
    document.fail(
        "the study names no model; add model = \"NAME\" above the first [section] ('refugia "
        "models' lists them)");
  }
}

std::set<std::string> states_in_histories(const Entry& document) {
  std::set<std::string> names;
  for (const Entry& history : history_entries(document)) {
    for (const Entry& state : history.as_table()) names.insert(state.key);
  }
  return names;
}

std::string theorems_text(const Entry& document) {
  std::string text = document.section("outputs").empty() ? "" : "\n[outputs]\n";
  for (const Entry& output : document.section("outputs"))
    text += fmt::format("{} = {}\n", output.key, output.to_toml());
  for (const Entry& claim : document.section("claims")) {
    text += fmt::format("\n[claims.{}]\n", claim.key);
    for (const Entry& part : claim.children) {
      text += fmt::format("{} = {}\n", part.key,
                          part.text.empty() ? part.to_toml() : text::toml_string(part.text));
    }
  }
  return text;
}

/// Listing millions of times takes seconds, so those that `solve` could never store are refused
/// beforehand. Fewer are left to `solve` itself, since `run` does not use them.
void check_time_count(const Entry& document, const Setup& setup) {
  constexpr std::int64_t quickly_listed = 1'000'000;
  const Entry* entry = &document;
  for (const char* key : {"output", "times", "count"}) {
    entry = entry->kind == Entry::Kind::table ? entry->find(key) : nullptr;
    if (entry == nullptr) return;
  }
  const std::int64_t count = entry->as_whole(1, max_axis_length);
  const std::size_t members = setup.given.size() + setup.ensemble.size();
  const std::size_t states = std::ranges::count(setup.model.states, false, &model::State::hidden);
  const std::size_t values = count * members * states;
  if (count <= quickly_listed || values <= largest_record) return;
  entry->fail(
      fmt::format("each point would store {} values (times by members by states), and the limit "
                  "is {}: ask for fewer members or output times",
                  values, largest_record));
}

Study build_study(std::string_view bytes, const std::filesystem::path& origin,
                  std::span<const std::string> overrides, std::optional<ModelSource> source,
                  std::vector<std::filesystem::path> files = {}) {
  const auto setup = std::make_shared<Setup>();
  setup->files = std::move(files);
  Entry document = text::parse_document(text::decode_text(bytes, origin.string(), setup->notices),
                                        origin.string());
  document.check_format(study_format);
  for (const std::string& assignment : overrides) apply_override(assignment, document);
  check_top_level(document);

  const Entry& model_entry = document.require("model");
  if (source && model_entry.from_command_line)
    model_entry.fail("a result carries its own model; to change it, start from a study file");
  if (!source) source = find_model(model_entry, origin.parent_path());
  if (source->is_file) setup->files.emplace_back(source->origin);
  setup->model =
      model::parse_model_for_study(source->bytes, source->origin, document,
                                   states_in_histories(document), tolerance_in(document));
  setup->notices.insert(setup->notices.end(), setup->model.notices.begin(),
                        setup->model.notices.end());
  setup->model_key = model_entry.as_text();
  setup->title = document.text_or("title", setup->model.name);
  if (const Entry* seed = document.find("seed"))
    setup->seed = seed->as_whole(0, std::numeric_limits<std::int64_t>::max());

  model::StudyFormulas formulas(setup->model);
  setup->theorems_toml = theorems_text(document);
  const Context context{document, origin.parent_path(), setup->seed, setup->model,
                        formulas, setup->notices,       setup->files};
  Points points = read_points(context);
  for (const Entry& history : history_entries(document))
    setup->given.emplace_back(history, context);
  setup->ensemble = Ensemble(context, setup->given.size());
  check_time_count(document, *setup);
  setup->settings = read_run_settings(context);
  check_points(document, *setup, points);
  for (std::string& notice : notices_on_integrals(document, *setup, points))
    setup->notices.push_back(std::move(notice));
  return Study(std::make_shared<const Study::Definition>(setup, std::move(points)));
}

}  // namespace

std::span<const Entry> history_entries(const Entry& document) {
  const Entry* const history = document.find("history");
  if (history == nullptr) return {};
  if (history->kind == Entry::Kind::table) return {history, 1};
  if (history->kind != Entry::Kind::list) history->fail_expecting("[[history]] tables");
  if (history->children.size() > max_members)
    history->fail(fmt::format("a study has at most {} histories", max_members));
  return history->children;
}

Study load_study(const std::filesystem::path& file, std::span<const std::string> overrides) {
  return build_study(text::read_bytes(file), file, overrides, std::nullopt, {file});
}

Study parse_study(std::string_view text, const std::filesystem::path& origin,
                  std::span<const std::string> overrides) {
  return build_study(text, origin, overrides, std::nullopt);
}

Study restore_study(std::string_view study_text, std::string_view model_text,
                    std::span<const std::string> overrides) {
  return build_study(study_text, "the stored study", overrides,
                     ModelSource{std::string(model_text), "the stored model"});
}

}  // namespace refugia::study
