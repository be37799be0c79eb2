#include "run/trace_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <netcdf>

#include "run/trace_tables.hpp"
#include "store/netcdf_library.hpp"
#include "store/result_identity.hpp"
#include "study/axes.hpp"

namespace refugia::run {
namespace {

template <class T>
void put_trace_values(const netCDF::NcVar& variable, const std::vector<double>& values, T fill) {
  std::vector<T> stored;
  stored.reserve(values.size());
  for (const double value : values)
    stored.push_back(std::isnan(value) ? fill : static_cast<T>(value));
  if (!stored.empty()) variable.putVar(stored.data());
}

void put_trace_column(const netCDF::NcFile& file, const netCDF::NcDim& dimension,
                      const TraceColumn& column) {
  using Type = record::Variable::Type;
  const record::Variable& about = column.variable;
  const netCDF::NcType type = about.type == Type::flag    ? netCDF::NcType(netCDF::ncByte)
                              : about.type == Type::count ? netCDF::NcType(netCDF::ncInt64)
                                                          : netCDF::NcType(netCDF::ncDouble);
  const netCDF::NcVar variable = file.addVar(about.name, type, dimension);
  store::add_checksums(variable);
  variable.putAtt("long_name", about.long_name);
  for (const auto& [name, value] : about.attributes) variable.putAtt(name, value);
  if (about.type == Type::flag) {
    store::define_flags(variable, about.meanings);
    put_trace_values<signed char>(variable, column.values, 0);
  } else if (about.type == Type::count) {
    // Readers turn a variable with a fill value into reals, which an index should not be.
    if (about.name.starts_with("unstable_count")) variable.putAtt("_FillValue", type, -1LL);
    put_trace_values(variable, column.values, -1LL);
  } else {
    variable.putAtt("_FillValue", type, NC_FILL_DOUBLE);
    put_trace_values<double>(variable, column.values, NC_FILL_DOUBLE);
  }
}

void put_trace_attributes(const netCDF::NcFile& file, const study::Study& study,
                          const store::Provenance& provenance) {
  std::vector<double> ranges;
  for (const study::Axis& axis : study.axes()) {
    const auto [low, high] = std::ranges::minmax(axis.values);
    ranges.insert(ranges.end(), {low, high});
  }
  store::put_identity(file, study, "trace", provenance.builds);
  file.putAtt("seed", netCDF::ncUint64, static_cast<unsigned long long>(study.seed()));
  file.putAtt("sampling", std::string(study.sampling()));
  file.putAtt("swept_parameters", fmt::format("{}", fmt::join(study::axis_names(study), " ")));
  file.putAtt("swept_ranges", netCDF::ncDouble, ranges.size(), ranges.data());
  file.putAtt("point_count", netCDF::ncInt64, static_cast<long long>(study.point_count()));
  file.putAtt("study", study.resolved_text());
  file.putAtt("model", study.model().text);
  file.putAtt("history", provenance.history);
}

}  // namespace

void write_trace(store::PendingFile& pending, const study::Study& study,
                 const continuation::Diagram& diagram, const store::Provenance& provenance,
                 const std::string& summary) {
  store::prepare_netcdf();
  try {
    errno = 0;
    // An absolute path is never taken for a URL.
    netCDF::NcFile file(std::filesystem::absolute(pending.file().path()), netCDF::NcFile::replace,
                        netCDF::NcFile::nc4);
    for (const TraceTable& table : tables_of(study, diagram)) {
      const netCDF::NcDim dimension = file.addDim(table.dimension, table.size);
      for (const TraceColumn& column : table.columns) put_trace_column(file, dimension, column);
    }
    put_trace_attributes(file, study, provenance);
    file.putAtt("complete", diagram.complete ? "yes" : "no");
    file.putAtt("summary", summary);
    file.close();
  } catch (const netCDF::exceptions::NcException& error) {
    throw store::write_error(pending.file().path(), error);
  }
  pending.commit();
}

}  // namespace refugia::run
