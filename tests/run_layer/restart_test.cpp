// What a run does with the journal and the result that it finds.
#include <filesystem>
#include <vector>

#include "refugia/formula/input_error.hpp"
#include "run/destination.hpp"
#include "run/resumable_run.hpp"
#include "run/stored_work.hpp"
#include "store/packing.hpp"
#include "store/result_reader.hpp"
#include "support/catch.hpp"
#include "support/scratch.hpp"

namespace refugia::run {
namespace {

using std::filesystem::exists;
using testing::contents_of;

struct Transcript final : Reporter {
  void note(std::string_view message) override { notes.append(message) += '\n'; }
  void warn(std::string_view message) override { warnings.append(message) += '\n'; }
  void progress(std::uint64_t done, std::uint64_t /*total*/) override { counts.push_back(done); }

  std::string notes, warnings;
  std::vector<std::uint64_t> counts;
};

/// Four points, at which the population settles on K = 1, 2, 3 and 4.
Job logistic_job(const std::string& rate = "0.25") {
  return {study::parse_study("model = 'hutchinson'\nensemble.members = 1\n[parameters]\ntau = 1\nK "
                             "= [1, 2, 3, 4]\nr = " +
                             rate),
          "run",
          {},
          1};
}

struct Restart {
  /// No computation gives this, so it shows that a point came from the journal.
  static constexpr double planted = 77;

  Restart() {
    settings.threads = 1;
    settings.version = settings.commit = "this";
  }

  /// Leaves the journal of a run that was killed after its first `count` points.
  void leave_journal(const Job& of, std::uint64_t count) const {
    const record::Layout& layout = of.computation->layout();
    store::JournalWriter writer(journal, false);
    writer.begin(of.subject, {this_build(settings), "the first attempt", 1, layout});
    std::vector<double> records(layout.record_size());
    records[layout.find("x_mean")->offset] = planted;
    for (std::uint64_t point = 0; point < count; ++point)
      writer.append({{point, 1}, 0, 1, 1, store::pack(records, records.size())});
  }

  Findings start(bool overwrite = false) {
    cluster::Communicator communicator;
    return ResumableRun(job, {result, overwrite}, settings, told).complete(communicator);
  }

  std::string refusal() {
    return testing::message_of<InputError>([&] { start(); });
  }

  void check_result(std::uint64_t resumed) const {
    const store::ResultReader reader(result);
    CHECK(reader.complete());
    for (std::uint64_t point = 0; point < 4; ++point) {
      CHECK(reader.value_at("x_mean", point).value_or(0) ==
            Approx(point < resumed ? planted : point + 1));
    }
    CHECK_FALSE(exists(journal));
  }

  testing::Scratch folder;
  std::filesystem::path result = folder / "out.nc", journal = store::journal_path(result);
  Job job = logistic_job();
  Settings settings;
  Transcript told;
};

}  // namespace

TEST_CASE_METHOD(Restart, "a run computes only the points that its journal lacks", "[threads]") {
  const std::uint64_t saved = GENERATE(0, 1, 3, 4);
  leave_journal(job, saved);
  start();
  check_result(saved);
  CHECK(told.counts.front() == saved);
  CHECK((told.notes.find("resuming") != std::string::npos) == (saved > 0));
  CHECK(told.warnings.empty());
}

TEST_CASE_METHOD(Restart, "--overwrite does not throw away the same study's work") {
  leave_journal(job, 2);
  start(true);
  check_result(2);
}

TEST_CASE_METHOD(Restart, "another study's work is kept until it may be overwritten") {
  leave_journal(logistic_job("0.5"), 2);
  const std::string before = contents_of(journal);
  CHECK_HAS(refusal(), "the saved work is of another study");
  CHECK(contents_of(journal) == before);
  start(true);
  CHECK_HAS(told.warnings, "discarding");
  check_result(0);
}

TEST_CASE_METHOD(Restart, "another study's journal with no points in it is replaced silently") {
  leave_journal(logistic_job("0.5"), 0);
  start();
  CHECK(told.warnings.empty());
  check_result(0);
}

TEST_CASE_METHOD(Restart, "a finished result is not replaced unasked") {
  start();
  CHECK(holds_result({result}, job.subject));
  CHECK_FALSE(holds_result({result}, logistic_job("0.5").subject));
  CHECK_HAS(refusal(), "with this study's finished result");
  CHECK_FALSE(exists(journal));
  leave_journal(job, 3);
  CHECK_HAS(refusal(), "this file exists");
}

TEST_CASE_METHOD(Restart,
                 "a kill between writing the result and removing the journal is harmless") {
  start();
  leave_journal(job, 4);
  start();
  check_result(4);
}

TEST_CASE_METHOD(Restart, "a whole journal does not allow replacing some other file") {
  leave_journal(job, 4);
  testing::write_file(result, "notes");
  CHECK_HAS(refusal(), "this file exists");
  CHECK(contents_of(result) == "notes");
}

TEST_CASE_METHOD(Restart, "a second run is kept off the journal") {
  const ResumableRun first(job, {result}, settings, told);
  CHECK_THROWS_AS(start(true), store::InUse);
}

TEST_CASE_METHOD(Restart, "a deadline stops the run and loses nothing", "[threads]") {
  leave_journal(job, 1);
  settings.time_limit = {cluster::Clock::now(), "the time limit"};
  const std::string message = testing::message_of<Stopped>([&] { start(); });
  CHECK_HAS(message, "stopped by the time limit with 1 of 4 points");
  CHECK_HAS(message, "allow more time");
  CHECK_FALSE(exists(result));
  settings.time_limit.reset();
  start();
  check_result(1);
}

TEST_CASE_METHOD(Restart, "damaged points are computed again, with a warning") {
  leave_journal(job, 1);
  const std::size_t second_chunk = contents_of(journal).size();
  std::filesystem::remove(journal);
  leave_journal(job, 3);
  std::string bytes = contents_of(journal);
  ++bytes[second_chunk];
  testing::write_file(journal, bytes);
  start();
  CHECK_HAS(told.warnings, "are damaged");
  const store::ResultReader reader(result);
  CHECK(reader.value_at("x_mean", 1).value_or(0) == Approx(2));
  CHECK(reader.value_at("x_mean", 2) == planted);
}

TEST_CASE_METHOD(Restart, "points from another build are kept, with a warning") {
  leave_journal(job, 2);
  settings.version = settings.commit = "next";
  start();
  CHECK_HAS(told.warnings, "may differ from an unbroken run's");
  check_result(2);
}

TEST_CASE_METHOD(Restart, "an export leaves the run's own files alone") {
  leave_journal(job, 2);
  store::Journal saved(journal);
  CHECK_THROWS_AS(export_journal(saved, result, {result}, settings), InputError);
  CHECK_THROWS_AS(export_journal(saved, result, {journal, true}, settings), InputError);
  export_journal(saved, result, {folder / "so-far.nc"}, settings);
  CHECK_FALSE(holds_result({folder / "so-far.nc"}, job.subject));
  CHECK(store::ResultReader(folder / "so-far.nc").value_at("x_mean", 1) == planted);
}

}  // namespace refugia::run
