#include "store/provenance.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <string_view>

#include "refugia/formula/input_error.hpp"

namespace refugia::store {
namespace {

struct SettingLine {
  std::string_view section, text;
};

std::string_view trimmed(std::string_view line) {
  const std::size_t first = line.find_first_not_of(" \t\r");
  if (first == std::string_view::npos) return {};
  return line.substr(first, line.find_last_not_of(" \t\r") + 1 - first);
}

/// The lines of a TOML text that can bear on the numbers.
std::vector<SettingLine> setting_lines(std::string_view text) {
  std::vector<SettingLine> lines;
  std::string_view section;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    const std::string_view line = trimmed(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
    if (line.empty() || line.starts_with('#')) continue;
    if (section.empty() && line.starts_with("model =")) continue;
    lines.push_back({section, line});
    if (line.starts_with('[') && line.ends_with(']')) section = line;
  }
  return lines;
}

/// A long line, such as a list of values, is cut down to its key and the part around `place`.
std::string excerpt(std::string_view line, std::size_t place) {
  constexpr std::size_t width = 100;
  if (line.size() <= width) return fmt::format("`{}`", line);
  if (place < width / 2) return fmt::format("`{} ...`", line.substr(0, width));
  return fmt::format("`{} ... {} ...`", line.substr(0, 20), line.substr(place - 20, width / 2));
}

std::optional<std::string> text_difference(std::string_view what, std::string_view stored_text,
                                           std::string_view wanted_text) {
  const std::vector<SettingLine> stored = setting_lines(stored_text);
  const std::vector<SettingLine> wanted = setting_lines(wanted_text);
  const auto ends =
      std::ranges::mismatch(stored, wanted, {}, &SettingLine::text, &SettingLine::text);
  const auto was = ends.in1;
  const auto now = ends.in2;
  if (was == stored.end() && now == wanted.end()) return std::nullopt;
  // Whether a line of one text is only put off by a line that the other has.
  const auto is_next = [](const SettingLine& line, auto other, auto end) {
    return other + 1 != end && other[1].text == line.text;
  };
  if (was == stored.end() || (now != wanted.end() && is_next(*was, now, wanted.end())))
    return fmt::format("the {} gained {}", what, excerpt(now->text, 0));
  if (now == wanted.end() || is_next(*now, was, stored.end()))
    return fmt::format("the {} lost {}", what, excerpt(was->text, 0));
  const std::size_t place = std::ranges::mismatch(was->text, now->text).in1 - was->text.begin();
  return fmt::format("the {} has {} in place of {}{}{}", what, excerpt(now->text, place),
                     excerpt(was->text, place), was->section.empty() ? "" : " under ",
                     was->section);
}

std::string shard_in_words(const std::optional<Shard>& shard) {
  return shard ? "shard " + to_string(*shard) : "the whole study";
}

// Version 0.1 wrote out a t_end whether or not the study gave one. It knew no probes.
bool has_default_t_end_written(const Subject& subject) {
  return subject.study_text.find("\nprobes = ") == std::string::npos;
}

bool has_word(const std::string& list, const std::string& word) {
  return (" " + list + " ").find(" " + word + " ") != std::string::npos;
}

void add_words(std::string& list, const std::string& more) {
  std::istringstream words(more);
  for (std::string word; words >> word;) {
    if (!has_word(list, word)) list += (list.empty() ? "" : " ") + word;
  }
}

}  // namespace

void require_known_format(std::int64_t version, const std::string& file) {
  if (version <= format_version) return;
  throw InputError(file, 0,
                   fmt::format("it has format {}, and this program reads up to format {}: use a "
                               "newer version of Refugia",
                               version, format_version));
}

Subject subject_of(const study::Study& study, std::string kind, std::optional<Shard> shard) {
  return {std::move(kind), study.resolved_text(), study.model().text, study.point_count(), shard};
}

study::Study stored_study(const Subject& subject, std::span<const std::string> overrides) {
  return study::restore_study(subject.study_text, subject.model_text, overrides);
}

std::optional<std::string> difference(const Subject& stored, const Subject& wanted) {
  if (stored.kind != wanted.kind) {
    return fmt::format("the command is `{}` in place of `{}`", wanted.kind, stored.kind);
  }
  if (stored.shard != wanted.shard) {
    return fmt::format("the work is {} in place of {}", shard_in_words(wanted.shard),
                       shard_in_words(stored.shard));
  }
  if (auto found = text_difference("model", stored.model_text, wanted.model_text)) return found;
  if (stored.study_text == wanted.study_text && stored.point_count == wanted.point_count) {
    return std::nullopt;
  }
  // Another version may write the same study in other words, so both are resolved by this one.
  const auto resolved = [&](const Subject& subject) {
    const study::Study study = stored_study(subject);
    const bool fix_horizon =
        study.solver().automatic_horizon &&
        (has_default_t_end_written(stored) || has_default_t_end_written(wanted));
    if (!fix_horizon) return study.resolved_text();
    const std::array horizon{fmt::format("solver.t_end={}", study.solver().t_end)};
    return stored_study(subject, horizon).resolved_text();
  };
  if (auto found = text_difference("study", resolved(stored), resolved(wanted))) return found;
  // A result in rounds counts the points that were chosen, which follow from the study.
  if (stored.point_count == wanted.point_count || stored_study(stored).rounds() != nullptr)
    return std::nullopt;
  return fmt::format("there are {} points in place of {}", wanted.point_count, stored.point_count);
}

void Builds::add(const Builds& other) {
  add_words(versions, other.versions);
  add_words(commits, other.commits);
  add_words(instruction_sets, other.instruction_sets);
}

std::optional<std::string> Builds::mixture() const {
  const auto several = [](const std::string& list) { return list.find(' ') != std::string::npos; };
  if (several(versions)) return fmt::format("different versions of the program ({})", versions);
  if (several(commits)) return fmt::format("different commits of the program ({})", commits);
  // AVX2 and AVX-512 give the same bits. On Arm, the functions of the C library may differ.
  if (several(instruction_sets) &&
      (has_word(instruction_sets, "generic") || has_word(instruction_sets, "neon"))) {
    return fmt::format("different instruction sets ({})", instruction_sets);
  }
  return std::nullopt;
}

}  // namespace refugia::store
