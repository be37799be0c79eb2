#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <iterator>
#include <map>
#include <netcdf>
#include <numeric>
#include <system_error>

#include "store/file.hpp"
#include "store/netcdf_library.hpp"
#include "store/result_identity.hpp"
#include "store/result_shape.hpp"
#include "store/result_writer.hpp"
#include "store/value_counts.hpp"
#include "study/result_names.hpp"
#include "study/round_settings.hpp"

namespace refugia::store {
namespace {

using netCDF::NcDim;
using netCDF::NcVar;
using record::Variable;

/// Holds records back until they fill a chunk, since a chunk's checksum is of all its values.
class NetcdfWriter final : public ResultWriter {
 public:
  NetcdfWriter(const Destination& destination, const Description& description, bool compress)
      : pending_(destination.path, destination.overwrite),
        about_(description),
        compress_(compress) {
    require_room(destination.path, result_bytes(description));
    prepare_netcdf();
    explained([&] { define(); });
  }

  void append(std::uint64_t first, std::span<const double> records) override {
    const std::size_t size = about_.layout.record_size();
    while (!records.empty()) {
      const std::size_t block = next_block();
      const std::size_t count = std::min(block - held_points_.size(), records.size() / size);
      const std::span<const double> taken = records.first(count * size);
      records = records.subspan(taken.size());
      for (std::size_t i = 0; i < count; ++i) held_points_.push_back(first++);
      if (count < block) held_records_.insert(held_records_.end(), taken.begin(), taken.end());
      if (held_points_.size() == block) write_block(count < block ? held_records_ : taken);
    }
  }

  void finish(const Provenance& provenance, const std::string& summary, bool complete) override {
    if (!held_points_.empty()) write_block(held_records_);
    explained([&] {
      write_attributes(provenance, summary, complete);
      write_timing(provenance.ranks);
      write_value_counts(file_, value_counts_);
      file_.close();
    });
    pending_.commit();
  }

 private:
  template <class Action>
  void explained(const Action& action) {
    try {
      errno = 0;
      action();
    } catch (const netCDF::exceptions::NcException& error) {
      throw write_error(pending_.file().path(), error);
    }
  }

  /// The points of the next chunk, which is cut short at the end of a dimension.
  [[nodiscard]] std::size_t next_block() const {
    return hyperslabs(shape_, {written_, chunk_points_}).front().size;
  }

  void write_block(std::span<const double> records) {
    explained([&] {
      if (is_list(about_)) write_list_coordinates();
      const std::vector<Hyperslab> slabs = hyperslabs(shape_, {written_, held_points_.size()});
      for (std::size_t i = 0; i < variables_.size(); ++i) write_variable(i, slabs, records);
    });
    written_ += held_points_.size();
    held_points_.clear();
    held_records_.clear();
    pending_.file().start_sync();
  }

  void define() {
    // An absolute path is never taken for a URL.
    file_.open(std::filesystem::absolute(pending_.file().path()), netCDF::NcFile::replace,
               netCDF::NcFile::nc4);
    define_points();
    choose_chunks();
    const std::vector<record::Dimension> inner = inner_dimensions(about_.layout);
    for (const record::Dimension& dimension : inner) define_inner(dimension);
    for (const Variable& variable : about_.layout.variables()) define_variable(variable);
    write_fixed_coordinates(inner);
    write_finest_grid();
  }

  void define_points() {
    if (is_list(about_)) {
      shape_.push_back(about_.subject.points().size());
      outer_.push_back(file_.addDim(record::names::point, shape_.back()));
      point_index_ = file_.addVar(record::names::point, netCDF::ncInt64, outer_.back());
      point_index_.putAtt("long_name", "index of the point in the study");
    }
    for (const study::Axis& axis : about_.study.axes()) {
      const model::Parameter& parameter = about_.study.model().parameters[axis.parameter];
      if (!is_list(about_)) {
        shape_.push_back(axis.values.size());
        outer_.push_back(file_.addDim(parameter.name, shape_.back()));
      }
      axes_.push_back(file_.addVar(parameter.name, netCDF::ncDouble, outer_.back()));
      axes_.back().putAtt("long_name", parameter.about.empty() ? parameter.name : parameter.about);
      axes_.back().putAtt("scale", axis.logarithmic ? "log" : "linear");
      swept_ += (swept_.empty() ? "" : " ") + parameter.name;
    }
  }

  void choose_chunks() {
    chunks_ = chunk_shape(shape_, block_values / about_.layout.record_size());
    for (const std::size_t length : chunks_) chunk_points_ *= length;
    if (is_list(about_)) {
      add_checksums(point_index_, chunks_, compress_);
      for (const NcVar& axis : axes_) add_checksums(axis, chunks_, compress_);
    } else {
      for (const NcVar& axis : axes_) add_checksums(axis);
    }
  }

  void define_inner(const record::Dimension& dimension) {
    const NcDim defined = file_.addDim(dimension.name, dimension.size);
    const bool is_time = dimension.name == record::names::time;
    const NcVar coordinate = is_time ? file_.addVar(dimension.name, netCDF::ncDouble, defined)
                                     : file_.addVar(dimension.name, netCDF::ncInt, defined);
    coordinate.putAtt("long_name", is_time ? "model time" : dimension.name + ", counted from 0");
    add_checksums(coordinate);
    inner_[dimension.name] = {defined, coordinate};
  }

  void define_variable(const Variable& variable) {
    std::vector<NcDim> dimensions = outer_;
    std::vector<std::size_t> inner_shape, chunks = chunks_;
    for (const auto& dimension : variable.dimensions) {
      inner_shape.push_back(dimension.size);
      dimensions.push_back(inner_.at(dimension.name).first);
    }
    NcVar defined;
    if (variable.type == Variable::Type::flag) {
      defined = file_.addVar(variable.name, netCDF::ncByte, dimensions);
      define_flags(defined, variable.meanings);
    } else if (variable.type == Variable::Type::count) {
      defined = file_.addVar(variable.name, netCDF::ncInt64, dimensions);
      defined.putAtt("_FillValue", netCDF::ncInt64, count_fill);
    } else {
      defined = file_.addVar(variable.name, netCDF::ncDouble, dimensions);
      defined.putAtt("_FillValue", netCDF::ncDouble, real_fill);
    }
    std::ranges::copy(chunk_shape(inner_shape, block_values), std::back_inserter(chunks));
    add_checksums(defined, chunks, compress_);
    defined.putAtt("long_name", variable.long_name);
    for (const auto& [name, value] : variable.attributes) {
      // The library's layouts keep the name `bounds`, which in CF means the edges of cells.
      defined.putAtt(name == "bounds" ? "claim_bounds" : name, value);
    }
    if (is_list(about_) && !swept_.empty()) defined.putAtt("coordinates", swept_);
    variables_.push_back(defined);
  }

  void write_fixed_coordinates(const std::vector<record::Dimension>& inner) {
    for (std::size_t i = 0; i < axes_.size() && !is_list(about_); ++i) {
      axes_[i].putVar(about_.study.axes()[i].values.data());
    }
    for (const record::Dimension& dimension : inner) {
      const NcVar& coordinate = inner_.at(dimension.name).second;
      if (dimension.name == record::names::time) {
        coordinate.putVar(about_.study.output().times.data());
      } else {
        std::vector<int> indices(dimension.size);
        std::iota(indices.begin(), indices.end(), 0);
        coordinate.putVar(indices.data());
      }
    }
  }

  /// Of an adaptive map, so that a reader can fill it out.
  void write_finest_grid() {
    const study::Study& study = about_.study;
    if (study.rounds() == nullptr) return;
    const record::ResultNames taken = study::result_names_of(study);
    for (std::size_t a = 0; a < study.rounds()->strides.size(); ++a) {
      const study::Axis& axis = study.axes()[a];
      const std::string& parameter = study.model().parameters[axis.parameter].name;
      const std::string name = taken.spelling(record::names::finest_grid, parameter);
      const NcVar grid =
          file_.addVar(name, netCDF::ncDouble, file_.addDim(name, axis.values.size()));
      add_checksums(grid, chunk_shape(std::array{axis.values.size()}, block_values), true);
      grid.putAtt("long_name", parameter + " on the finest grid");
      grid.putAtt("parameter", parameter);
      grid.putAtt("stride", netCDF::ncInt, static_cast<int>(study.rounds()->strides[a]));
      grid.putVar(axis.values.data());
    }
  }

  void write_list_coordinates() {
    const std::size_t points = held_points_.size();
    const std::vector<std::size_t> start{written_}, count{points};
    point_index_.putVar(start, count, held_points_.data());
    std::vector<double> parameters(about_.study.model().parameters.size());
    reals_.resize(axes_.size() * points);
    for (std::size_t i = 0; i < points; ++i) {
      about_.study.parameters(held_points_[i], parameters);
      for (std::size_t a = 0; a < axes_.size(); ++a) {
        reals_[a * points + i] = parameters[about_.study.axes()[a].parameter];
      }
    }
    for (std::size_t a = 0; a < axes_.size(); ++a) {
      axes_[a].putVar(start, count, &reals_[a * points]);
    }
  }

  void write_variable(std::size_t index, const std::vector<Hyperslab>& slabs,
                      std::span<const double> records) {
    switch (about_.layout.variables()[index].type) {
      case Variable::Type::flag:
        return write_as<signed char>(index, slabs, records, flags_, 0);
      case Variable::Type::count:
        return write_as(index, slabs, records, counts_, count_fill);
      case Variable::Type::real:
        return write_as(index, slabs, records, reals_, real_fill);
    }
  }

  template <class T>
  void write_as(std::size_t index, const std::vector<Hyperslab>& slabs,
                std::span<const double> records, std::vector<T>& column, T fill) {
    const Variable& variable = about_.layout.variables()[index];
    const std::size_t size = variable.size();
    const std::size_t stride = about_.layout.record_size();
    column.resize(records.size() / stride * size);
    T* next = column.data();
    for (std::size_t at = variable.offset; at < records.size(); at += stride) {
      for (const double value : records.subspan(at, size)) {
        *next++ = std::isnan(value) ? fill : static_cast<T>(value);
      }
    }
    ValueCount& count = value_counts_[variable.name];
    count.size += column.size();
    // A flag has no missing value: 0 is one of its meanings.
    count.present += variable.type == Variable::Type::flag
                         ? column.size()
                         : column.size() - std::ranges::count(column, fill);
    next = column.data();
    for (Hyperslab slab : slabs) {
      for (const record::Dimension& dimension : variable.dimensions) {
        slab.start.push_back(0);
        slab.count.push_back(dimension.size);
      }
      // NcVar::putVar would go through the descriptions of all the variables each time.
      netCDF::ncCheck(nc_put_vara(file_.getId(), variables_[index].getId(), slab.start.data(),
                                  slab.count.data(), next),
                      __FILE__, __LINE__);
      next += slab.size * size;
    }
  }

  void write_attributes(const Provenance& provenance, const std::string& summary, bool complete) {
    const study::Study& study = about_.study;
    put_identity(file_, study, about_.subject.kind, provenance.builds);
    file_.putAtt("complete", complete ? "yes" : "no");
    file_.putAtt("seed", netCDF::ncUint64, static_cast<unsigned long long>(study.seed()));
    file_.putAtt("sampling", std::string(study.sampling()));
    file_.putAtt("swept_parameters", swept_);
    file_.putAtt("point_count", netCDF::ncInt64, static_cast<long long>(study.point_count()));
    if (about_.subject.shard) file_.putAtt("shard", to_string(*about_.subject.shard));
    file_.putAtt("study", about_.subject.study_text);
    file_.putAtt("model", about_.subject.model_text);
    file_.putAtt("summary", summary);
    file_.putAtt("history", provenance.history);
  }

  /// In a group of their own, so that every variable at the root is reproducible.
  void write_timing(const std::vector<RankTime>& ranks) {
    if (ranks.empty()) return;
    const netCDF::NcGroup group = file_.addGroup(record::names::timing);
    const NcDim dimension = group.addDim(record::names::rank, ranks.size());
    const auto write = [&](const char* name, const char* meaning, double RankTime::*part) {
      const NcVar variable = group.addVar(name, netCDF::ncDouble, dimension);
      add_checksums(variable);
      variable.putAtt("long_name", meaning);
      variable.putAtt("units", "s");
      variable.putAtt("reproducible", "no");
      reals_.clear();
      for (const RankTime& rank : ranks) reals_.push_back(rank.*part);
      variable.putVar(reals_.data());
    };
    write("rank_busy_seconds", "time spent computing", &RankTime::busy);
    write("rank_idle_seconds", "time spent waiting for work", &RankTime::idle);
  }

  PendingFile pending_;
  Description about_;
  bool compress_;
  netCDF::NcFile file_;
  std::vector<std::size_t> shape_, chunks_;  // of the points
  std::size_t chunk_points_ = 1;
  std::vector<NcDim> outer_;
  std::map<std::string, std::pair<NcDim, NcVar>> inner_;
  NcVar point_index_;
  std::vector<NcVar> axes_, variables_;
  std::string swept_;
  ValueCounts value_counts_;
  std::uint64_t written_ = 0;
  std::vector<long long> held_points_;
  std::vector<double> held_records_;
  std::vector<double> reals_;
  std::vector<long long> counts_;
  std::vector<signed char> flags_;
};

}  // namespace

std::unique_ptr<ResultWriter> netcdf_writer(const Destination& destination,
                                            const Description& description, bool compress) {
  return std::make_unique<NetcdfWriter>(destination, description, compress);
}

}  // namespace refugia::store
