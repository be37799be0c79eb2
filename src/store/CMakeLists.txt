find_package(ZLIB REQUIRED)
refugia_layer(store PUBLIC refugia_study Threads::Threads PRIVATE PkgConfig::NetCDF ZLIB::ZLIB)
