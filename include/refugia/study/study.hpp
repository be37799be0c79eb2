// A validated study. Point i and member j are pure functions of (seed, i, j).
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "refugia/model/initial_history.hpp"
#include "refugia/model/model.hpp"
#include "refugia/solver/settings.hpp"

namespace refugia::study {

/// A swept parameter.
struct Axis {
  std::size_t parameter = 0;   ///< index in the model
  std::vector<double> values;  ///< strictly monotonic on a grid; empty otherwise
  bool logarithmic = false;
};

struct OutputSettings {
  bool members = false;               ///< keep every member's own record
  std::vector<double> times;          ///< for solve; rising, in [0, t_end], never empty
  bool times_given = false;           ///< or else they are the default ones
  std::size_t attractors = 4;         ///< the most that are stored for a point
  std::size_t exponents = 1;          ///< Lyapunov exponents wanted
  std::optional<std::size_t> maxima;  ///< the state whose local maxima are stored
  std::size_t maxima_count = 64;
};

struct RoundSettings;

/// Cheap to copy; threads may share one.
class Study {
 public:
  [[nodiscard]] const std::string& title() const;
  [[nodiscard]] std::uint64_t seed() const;
  /// With the study's own claims and outputs added.
  [[nodiscard]] const model::Model& model() const;
  [[nodiscard]] const solver::Settings& solver() const;
  [[nodiscard]] const OutputSettings& output() const;
  /// What the user should know of how the files were read, each with its place.
  [[nodiscard]] const std::vector<std::string>& notices() const;
  /// The files that it was read from: its own, the model's and the tables.
  [[nodiscard]] const std::vector<std::filesystem::path>& files() const;

  /// "grid", "sobol", "latin", "table", "adaptive" or "search".
  [[nodiscard]] std::string_view sampling() const;
  /// Whether the points are every combination of the axes' values.
  [[nodiscard]] bool is_grid() const;
  /// Null unless the points are chosen in rounds. Until `with_points`, an adaptive map has the
  /// points of its finest grid, and a search those of a Sobol sample.
  [[nodiscard]] const RoundSettings* rounds() const;
  /// In the study's order. On a grid the last one varies fastest.
  [[nodiscard]] const std::vector<Axis>& axes() const;
  [[nodiscard]] std::uint64_t point_count() const;
  /// Writes the value of each of the model's parameters. Throws std::out_of_range for a point
  /// beyond the study, and std::invalid_argument if `values` is too short.
  void parameters(std::uint64_t point, std::span<double> values) const;
  /// The same anywhere: `location` has a value for each axis. Throws std::invalid_argument if a
  /// span has the wrong length.
  void parameters_at(std::span<const double> location, std::span<double> values) const;

  [[nodiscard]] std::size_t member_count() const;
  /// Whether a sweep adds histories of its own choosing to test each verdict.
  [[nodiscard]] bool has_probes() const;
  /// It may refer to this study and to `parameters`, which must outlive it. Throws
  /// std::out_of_range for a member beyond the study, and std::invalid_argument if `parameters` is
  /// too short.
  [[nodiscard]] std::unique_ptr<model::InitialHistory> history(
      std::size_t member, std::span<const double> parameters) const;

  /// The study with every default written out and every table inlined. With model().text it gives
  /// this study again, bit for bit, through restore_study.
  [[nodiscard]] const std::string& resolved_text() const;

  /// The same study with only the given point; its former axes are fixed parameters. Throws
  /// InputError for a point beyond the study.
  [[nodiscard]] Study at_point(std::uint64_t point) const;
  /// A study in rounds with the points that were chosen, as one location after another.
  [[nodiscard]] Study with_points(std::vector<double> locations) const;

  struct Definition;
  explicit Study(std::shared_ptr<const Definition> definition);

 private:
  std::shared_ptr<const Definition> definition_;
};

/// These throw InputError. Each override is KEY=VALUE, as `--set` takes it.
Study load_study(const std::filesystem::path& file, std::span<const std::string> overrides = {});
/// Paths in the text are relative to the folder of `origin`, which messages name.
Study parse_study(std::string_view text, const std::filesystem::path& origin = "study",
                  std::span<const std::string> overrides = {});
/// Reads no file: the model is `model_text`, whatever the study's `model` key says.
Study restore_study(std::string_view study_text, std::string_view model_text,
                    std::span<const std::string> overrides = {});

}  // namespace refugia::study
