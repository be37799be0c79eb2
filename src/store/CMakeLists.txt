find_package(ZLIB REQUIRED)
refugia_layer(store PUBLIC refugia_sweep Threads::Threads PRIVATE PkgConfig::NetCDF ZLIB::ZLIB)
