// The findings of a sweep, in words.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "refugia/record/layout.hpp"
#include "refugia/study/study.hpp"

namespace refugia::run {

/// Takes the records of `run` one at a time, in constant memory. Their order makes no difference.
class Summary {
 public:
  Summary(const study::Study& study, const record::Layout& layout);
  Summary(Summary&&) noexcept;
  Summary& operator=(Summary&&) noexcept;
  ~Summary();

  void add(std::uint64_t point, std::span<const double> record);

  /// Whole lines. The commands in it name `result_path`.
  [[nodiscard]] std::string text(const std::string& result_path) const;

 private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace refugia::run
