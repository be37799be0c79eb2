// The variables of a result, and where each lies in a point's record.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace refugia::record {

/// A dimension within a point, such as `member`.
struct Dimension {
  std::string name;
  std::size_t size = 0;
};

struct Variable {
  enum class Type { real, count, flag };

  std::string name;
  std::string long_name;
  Type type = Type::real;
  /// Of a flag: the meaning of 0, 1, 2 and so on. That of 0 is always "not_computed".
  std::vector<std::string> meanings{};
  std::vector<Dimension> dimensions{};  ///< after those of the points; the last varies fastest
  std::vector<std::pair<std::string, std::string>> attributes{};
  std::size_t offset = 0;  ///< in the record; set by Layout

  [[nodiscard]] std::size_t size() const {
    std::size_t product = 1;
    for (const Dimension& dimension : dimensions) product *= dimension.size;
    return product;
  }
};

/// A record is record_size() doubles, whatever the variables' types. NaN is a missing value.
class Layout {
 public:
  /// Returns the variable's offset. Throws InputError if the name is taken.
  std::size_t add(Variable variable);

  [[nodiscard]] std::span<const Variable> variables() const { return variables_; }
  [[nodiscard]] const Variable* find(std::string_view name) const;
  [[nodiscard]] std::size_t record_size() const { return record_size_; }

 private:
  std::vector<Variable> variables_;
  std::size_t record_size_ = 0;
};

}  // namespace refugia::record
