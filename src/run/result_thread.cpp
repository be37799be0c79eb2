#include "run/result_thread.hpp"

#include <pthread.h>

#include <utility>

#include "cluster/stop.hpp"
#include "formula/invariant.hpp"
#include "store/netcdf_library.hpp"

namespace refugia::run {

ResultThread::ResultThread(const Job& job, store::Destination destination, store::Journal& journal)
    : job_(job),
      destination_(std::move(destination)),
      journal_(journal),
      bytes_(store::result_bytes(job.description())),
      points_(job.subject.points()),
      later_(points_),
      awaited_(take_slab(later_, job)) {
  store::prepare_netcdf();
  store::prepare_netcdf_thread();  // this one closes the file
}

void ResultThread::follow() {
  // This much of the sweep tells its cost, and so whether there is time to compress.
  constexpr double telling_share = 0.05;
  // For a small and brief run, a thread's memory costs more than the thread saves.
  constexpr double brief_seconds = 1, small_bytes = 8e6;
  rethrow_failure();
  release_slabs();
  if (thread_.joinable() || share_done() < telling_share || awaited_.count == 0) return;
  if (cluster::seconds_since(start_) < brief_seconds && bytes_ < small_bytes) return;
  thread_ = std::jthread([this, compress = compresses()](const std::stop_token& abandon) {
    ::pthread_setname_np(::pthread_self(), "result");  // as top and the benchmarks see it
    store::prepare_netcdf_thread();
    write(abandon, compress);
  });
}

Findings ResultThread::finish() {
  release_slabs();
  REFUGIA_ASSERT(awaited_.count == 0, "the journal has every point");
  if (thread_.joinable()) {
    thread_.join();
  } else {
    write({}, compresses());
  }
  rethrow_failure();
  stop_at_signal();
  return result_->finish(journal_.provenance());
}

double ResultThread::share_done() const {
  return points_.empty()
             ? 1
             : static_cast<double>(journal_.done().size()) / static_cast<double>(points_.size());
}

bool ResultThread::compresses() const {
  return is_worth_compressing(bytes_, journal_.provenance().ranks, share_done());
}

void ResultThread::release_slabs() {
  while (awaited_.count > 0 && journal_.done().contains(awaited_)) {
    awaited_ = take_slab(later_, job_);
    const std::scoped_lock lock(mutex_);
    ++ready_slabs_;
    grown_.notify_one();
  }
}

void ResultThread::write(const std::stop_token& abandon, bool compress) {
  const auto read = [&](std::uint64_t first, std::span<double> records) {
    journal_.read(first, records, job_.computation->layout());
  };
  try {
    result_ = std::make_unique<ResultBuilder>(job_, destination_, points_, compress);
    for (store::PointSet left = points_; !left.empty() && await_slab(abandon);) {
      result_->copy(take_slab(left, job_), read);
    }
  } catch (const std::exception&) {
    const std::scoped_lock lock(mutex_);
    failure_ = std::current_exception();
  }
}

bool ResultThread::await_slab(const std::stop_token& abandon) {
  std::unique_lock lock(mutex_);
  grown_.wait(lock, abandon, [&] { return ready_slabs_ > 0; });
  if (abandon.stop_requested() || cluster::stop_signal()) return false;
  --ready_slabs_;
  return true;
}

void ResultThread::rethrow_failure() {
  const std::scoped_lock lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace refugia::run
