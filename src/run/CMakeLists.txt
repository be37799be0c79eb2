refugia_layer(run
  HEADERS account.hpp cell.hpp cost.hpp destination.hpp job.hpp replay_times.hpp reporter.hpp
          resumable_run.hpp settings.hpp stored_work.hpp wording.hpp write_result.hpp
  PUBLIC refugia_cluster)
