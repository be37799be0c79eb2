refugia_layer(run
  HEADERS account.hpp cell.hpp cost.hpp destination.hpp job.hpp replay_times.hpp reporter.hpp
          resumable_run.hpp settings.hpp stored_work.hpp trace_run.hpp wording.hpp
          write_result.hpp
  PUBLIC refugia_cluster refugia_continuation Eigen3::Eigen
  PRIVATE Refugia::netcdf)
