// The parts of a sharded study, read as one.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "refugia/record/layout.hpp"
#include "store/provenance.hpp"
#include "store/result_reader.hpp"

namespace refugia::store {

class Parts {
 public:
  /// In any order. Throws InputError if a part is missing, repeated, unfinished or foreign.
  explicit Parts(const std::vector<std::filesystem::path>& files);

  /// The whole study.
  [[nodiscard]] const Subject& subject() const { return subject_; }
  [[nodiscard]] const Provenance& provenance() const { return provenance_; }

  /// Fills `records` for the points from `first` on.
  void read(std::uint64_t first, std::span<double> records, const record::Layout& layout);

 private:
  struct Stripe {
    Range points;
    std::uint32_t shard;
    std::uint64_t position;  // in its part
  };

  Shard admit(const std::filesystem::path& file, const ResultReader& part);
  void require_all() const;
  ResultReader& reader(std::uint32_t shard);

  Subject subject_;
  Provenance provenance_;
  std::uint32_t shard_count_ = 0;
  std::map<std::uint32_t, std::filesystem::path> files_;
  std::map<std::uint64_t, Stripe> stripes_;  // by their ends
  std::map<std::uint32_t, std::unique_ptr<ResultReader>> open_;
};

}  // namespace refugia::store
