// A table of result variables, each declared together with the function that gives its values.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "record/names.hpp"
#include "record/result_names.hpp"
#include "refugia/study/study.hpp"
#include "refugia/sweep/layout.hpp"
#include "sweep/block.hpp"

namespace refugia::sweep {

namespace names = record::names;

class Columns {
 public:
  explicit Columns(Layout& layout) : layout_(layout) {}

  /// `value` gets the point, and the index along the variable's dimension if it has one.
  void add(Variable variable, std::function<double(const PointWork&, std::size_t)> value) {
    const std::size_t size = variable.size();
    columns_.push_back({layout_.add(std::move(variable)), size, std::move(value)});
  }

  void fill(const PointWork& point, std::span<double> record) const {
    for (const Column& column : columns_) {
      for (std::size_t i = 0; i < column.size; ++i)
        record[column.offset + i] = column.value(point, i);
    }
  }

 private:
  struct Column {
    std::size_t offset, size;
    std::function<double(const PointWork&, std::size_t)> value;
  };
  Layout& layout_;
  std::vector<Column> columns_;
};

template <std::size_t size>
Variable flag_variable(std::string name, std::string long_name,
                       const std::array<std::string_view, size>& meanings,
                       std::vector<Dimension> dimensions = {}) {
  return {std::move(name),
          std::move(long_name),
          Variable::Type::flag,
          {meanings.begin(), meanings.end()},
          std::move(dimensions)};
}

inline Variable real_variable(std::string name, std::string long_name,
                              std::vector<Dimension> dimensions = {}) {
  return {std::move(name), std::move(long_name), Variable::Type::real, {}, std::move(dimensions)};
}

inline Variable count_variable(std::string name, std::string long_name,
                               std::vector<Dimension> dimensions = {}) {
  return {std::move(name), std::move(long_name), Variable::Type::count, {}, std::move(dimensions)};
}

/// What a variable holds where it has no value. For a flag that is its first meaning.
inline double absent_value(const Variable& variable) {
  return variable.type == Variable::Type::flag ? 0 : analysis::missing;
}

/// The populations that the solver follows and results show.
std::vector<std::size_t> dynamic_populations(const model::Model& model);
Variable held_at_zero_variable(const record::ResultNames& taken, const std::string& population,
                               std::vector<Dimension> dimensions = {});

/// Verdicts and bounds.
void add_point_columns(const study::Study& study, Columns& columns);
void add_attractor_columns(const study::Study& study, Columns& columns);
void add_hold_columns(const study::Study& study, Columns& columns);
void add_boundary_columns(const study::Study& study, Columns& columns);
void add_coexistence_columns(const study::Study& study, Columns& columns);
void add_member_columns(const study::Study& study, Columns& columns);

}  // namespace refugia::sweep
