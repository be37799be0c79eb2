#include "store/value_counts.hpp"

#include <fmt/core.h>

#include <netcdf>
#include <sstream>

#include "record/names.hpp"

namespace refugia::store {

void write_value_counts(netCDF::NcFile& file, const ValueCounts& counts) {
  std::string lines;
  for (const auto& [name, count] : counts)
    lines += fmt::format("{} {} {}\n", count.size, count.present, name);
  file.addGroup(record::names::value_counts).putAtt(record::names::value_counts, lines);
}

ValueCounts read_value_counts(const netCDF::NcFile& file) {
  const netCDF::NcGroup group = file.getGroup(record::names::value_counts);
  if (group.isNull()) return {};
  const netCDF::NcGroupAtt attribute = group.getAtt(record::names::value_counts);
  if (attribute.isNull() || attribute.getType() != netCDF::ncChar) return {};
  std::string text;
  attribute.getValues(text);
  std::istringstream lines(text);
  ValueCounts counts;
  std::string name;
  for (ValueCount count; std::getline(lines >> count.size >> count.present >> std::ws, name);)
    counts[name] = count;
  return counts;
}

}  // namespace refugia::store
