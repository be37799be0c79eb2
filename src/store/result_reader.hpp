// Reads result files back.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "refugia/formula/input_error.hpp"
#include "refugia/record/layout.hpp"
#include "store/provenance.hpp"

namespace refugia::store {

/// A result that cannot be read as it was written.
class Damaged : public InputError {
 public:
  Damaged(const std::string& file, const std::string& how);
};

bool is_netcdf(const std::filesystem::path& file);
/// Also true of a file named .nc whose start was lost.
bool is_meant_as_netcdf(const std::filesystem::path& file);

class ResultReader {
 public:
  /// Throws InputError unless the file is a result in a known format.
  explicit ResultReader(const std::filesystem::path& path);
  ~ResultReader();

  [[nodiscard]] const Subject& subject() const { return subject_; }
  [[nodiscard]] const Provenance& provenance() const { return provenance_; }
  [[nodiscard]] const std::string& summary() const { return summary_; }
  /// False for an export of an unfinished sweep, and for a trace that was stopped.
  [[nodiscard]] bool complete() const { return complete_; }

  /// Reads every value. Throws Damaged, naming the first variable that fails its checksum.
  void verify() const;

  /// Of a variable with one real value a point. Nothing if the file lacks it there.
  [[nodiscard]] std::optional<double> value_at(const std::string& variable,
                                               std::uint64_t point) const;

  /// Of a result along `point`: the values of these variables, point by point.
  [[nodiscard]] std::vector<double> locations(std::span<const std::string> parameters) const;

  /// Of a shard's part only: fills `records` from the given place along its dimension `point`.
  /// Variables that the part lacks are missing.
  void read_part(std::uint64_t position, std::span<double> records, const record::Layout& layout);

 private:
  struct Dataset;
  std::unique_ptr<Dataset> dataset_;
  Subject subject_;
  Provenance provenance_;
  std::string summary_;
  bool complete_ = true;
};

}  // namespace refugia::store
