#include <fmt/core.h>

#include <cerrno>
#include <cmath>
#include <map>
#include <netcdf>
#include <numeric>
#include <system_error>

#include "store/file.hpp"
#include "store/result_shape.hpp"
#include "store/result_writer.hpp"

namespace refugia::store {
namespace {

using netCDF::NcDim;
using netCDF::NcVar;
using record::Variable;

class NetcdfWriter final : public ResultWriter {
 public:
  NetcdfWriter(const Destination& destination, const Description& description)
      : pending_(destination.path, destination.overwrite), about_(description) {
    require_room(destination.path, result_bytes(description));
    prepare_netcdf();
    explained([&] { define(); });
  }

  void append(std::uint64_t first, std::span<const double> records) override {
    const Range points{first, records.size() / about_.layout.record_size()};
    explained([&] {
      if (is_list(about_)) write_list_coordinates(points);
      const std::vector<Hyperslab> slabs = hyperslabs(shape_, {written_, points.count});
      for (std::size_t i = 0; i < variables_.size(); ++i) write_variable(i, slabs, records);
    });
    written_ += points.count;
  }

  void finish(const Provenance& provenance, const std::string& summary, bool complete) override {
    explained([&] {
      write_attributes(provenance, summary, complete);
      write_timing(provenance.ranks);
      file_.close();
    });
    pending_.commit();
  }

 private:
  /// The library says "HDF error" whatever went wrong; errno knows more.
  template <class Action>
  void explained(const Action& action) {
    try {
      errno = 0;
      action();
    } catch (const netCDF::exceptions::NcException& error) {
      const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
      const std::string what = error.what();
      throw std::runtime_error(fmt::format(
          "cannot write {}: {}", pending_.file().path().string(),
          full ? std::generic_category().message(errno) + ". Make room, then repeat the command"
               : what.substr(0, what.find('\n'))));
    }
  }

  void define() {
    // An absolute path is never taken for a URL.
    file_.open(std::filesystem::absolute(pending_.file().path()), netCDF::NcFile::replace,
               netCDF::NcFile::nc4);
    int old_mode = 0;  // every value gets written, so filling first would double the work
    netCDF::ncCheck(nc_set_fill(file_.getId(), NC_NOFILL, &old_mode), __FILE__, __LINE__);
    define_points();
    const std::vector<record::Dimension> inner = inner_dimensions(about_.layout);
    for (const record::Dimension& dimension : inner) define_inner(dimension);
    for (const Variable& variable : about_.layout.variables()) define_variable(variable);
    write_fixed_coordinates(inner);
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

  void define_inner(const record::Dimension& dimension) {
    const NcDim defined = file_.addDim(dimension.name, dimension.size);
    const bool is_time = dimension.name == record::names::time;
    const NcVar coordinate = is_time ? file_.addVar(dimension.name, netCDF::ncDouble, defined)
                                     : file_.addVar(dimension.name, netCDF::ncInt, defined);
    coordinate.putAtt("long_name", is_time ? "model time" : dimension.name + ", counted from 0");
    inner_[dimension.name] = {defined, coordinate};
  }

  void define_variable(const Variable& variable) {
    std::vector<NcDim> dimensions = outer_;
    for (const auto& dimension : variable.dimensions) {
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
    defined.putAtt("long_name", variable.long_name);
    for (const auto& [name, value] : variable.attributes) defined.putAtt(name, value);
    if (is_list(about_) && !swept_.empty()) defined.putAtt("coordinates", swept_);
    variables_.push_back(defined);
  }

  static void define_flags(const NcVar& variable, const std::vector<std::string>& meanings) {
    std::vector<signed char> values(meanings.size());
    std::iota(values.begin(), values.end(), 0);
    std::string words;
    for (const std::string& meaning : meanings) words += (words.empty() ? "" : " ") + meaning;
    variable.putAtt("flag_values", netCDF::ncByte, values.size(), values.data());
    variable.putAtt("flag_meanings", words);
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

  void write_list_coordinates(Range points) {
    const std::vector<std::size_t> start{written_}, count{points.count};
    counts_.resize(points.count);
    std::iota(counts_.begin(), counts_.end(), points.first);
    point_index_.putVar(start, count, counts_.data());
    std::vector<double> parameters(about_.study.model().parameters.size());
    reals_.resize(axes_.size() * points.count);
    for (std::size_t i = 0; i < points.count; ++i) {
      about_.study.parameters(points.first + i, parameters);
      for (std::size_t a = 0; a < axes_.size(); ++a) {
        reals_[a * points.count + i] = parameters[about_.study.axes()[a].parameter];
      }
    }
    for (std::size_t a = 0; a < axes_.size(); ++a) {
      axes_[a].putVar(start, count, &reals_[a * points.count]);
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
    next = column.data();
    for (Hyperslab slab : slabs) {
      for (const record::Dimension& dimension : variable.dimensions) {
        slab.start.push_back(0);
        slab.count.push_back(dimension.size);
      }
      if (slab.start.empty()) {
        variables_[index].putVar(next);
      } else {
        variables_[index].putVar(slab.start, slab.count, next);
      }
      next += slab.size * size;
    }
  }

  void write_attributes(const Provenance& provenance, const std::string& summary, bool complete) {
    const study::Study& study = about_.study;
    file_.putAtt("Conventions", "CF-1.9");
    file_.putAtt("title", study.title().empty() ? study.model().name : study.title());
    file_.putAtt("format_version", netCDF::ncInt, format_version);
    file_.putAtt("refugia_version", provenance.builds.versions);
    file_.putAtt("refugia_commit", provenance.builds.commits);
    file_.putAtt("instruction_set", provenance.builds.instruction_sets);
    file_.putAtt("result_kind", about_.subject.kind);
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
  netCDF::NcFile file_;
  std::vector<std::size_t> shape_;  // of the points
  std::vector<NcDim> outer_;
  std::map<std::string, std::pair<NcDim, NcVar>> inner_;
  NcVar point_index_;
  std::vector<NcVar> axes_, variables_;
  std::string swept_;
  std::uint64_t written_ = 0;
  std::vector<double> reals_;
  std::vector<long long> counts_;
  std::vector<signed char> flags_;
};

}  // namespace

std::unique_ptr<ResultWriter> netcdf_writer(const Destination& destination,
                                            const Description& description) {
  return std::make_unique<NetcdfWriter>(destination, description);
}

}  // namespace refugia::store
