#pragma once

#include <string_view>

namespace refugia::study {

/// Reads a table's numbers, with a decimal point or a decimal comma. Whether 1,234 is near one or
/// above a thousand is settled by the other cells, or else refused.
class CellNumbers {
 public:
  explicit CellNumbers(char separator) : separator_(separator) {}

  void learn_from(std::string_view cell);
  /// NaN for an empty cell or NA. Throws an InputError without a place.
  [[nodiscard]] double read(std::string_view cell) const;

 private:
  [[nodiscard]] char decimal_mark_of(std::string_view cell) const;

  char separator_;
  bool saw_point_ = false;
  bool saw_comma_ = false;
};

}  // namespace refugia::study
