// What a run tells its user as it goes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace refugia::run {

class Reporter {
 public:
  virtual ~Reporter() = default;

  /// What a quiet run may leave out.
  virtual void note(std::string_view message) = 0;
  virtual void warn(std::string_view message) = 0;
  /// In points: called as computing begins, and then many times a second.
  virtual void progress(std::uint64_t done, std::uint64_t total) = 0;
  /// The same for a study in rounds, whose total is not known.
  virtual void progress_in_rounds(std::uint64_t /*done*/, std::uint64_t /*chosen*/,
                                  std::size_t /*rounds*/) {}
};

}  // namespace refugia::run
