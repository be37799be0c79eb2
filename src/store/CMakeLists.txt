find_package(ZLIB REQUIRED)
refugia_layer(store
  HEADERS bytes.hpp file.hpp journal.hpp netcdf_library.hpp packing.hpp parts.hpp points.hpp
          provenance.hpp result_identity.hpp result_reader.hpp result_writer.hpp
  PUBLIC refugia_study Threads::Threads
  PRIVATE Refugia::netcdf ZLIB::ZLIB ${CMAKE_DL_LIBS})
