# `cmake --install` and the Debian package. Components: `program`, and `library` for those who
# write policies of their own.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS bcsim COMPONENT program)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright COMPONENT program)

set(header_folder ${CMAKE_INSTALL_INCLUDEDIR}/bcsim)
set(layers common traces policies sim)
foreach(layer ${layers})
  install(TARGETS bcsim_${layer} EXPORT bcsim-targets
          ARCHIVE COMPONENT library
          INCLUDES DESTINATION ${header_folder})
endforeach()
install(CODE "set(source_folder [[${PROJECT_SOURCE_DIR}]])
              set(header_folder [[${header_folder}]])
              set(layers ${layers})" COMPONENT library)
install(SCRIPT cmake/install_headers.cmake COMPONENT library)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/bcsim)
write_basic_package_version_file(bcsim-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT bcsim-targets NAMESPACE bcsim:: DESTINATION ${package_folder} COMPONENT library)
install(FILES cmake/bcsim-config.cmake cmake/dependencies.cmake
              ${PROJECT_BINARY_DIR}/bcsim-config-version.cmake
        DESTINATION ${package_folder} COMPONENT library)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The bcsim developers")
set(CPACK_PACKAGE_DESCRIPTION
    "Replays block access traces through models of HBase's caches and published policies.
Holds the program, and the C++ library for adding policies to it.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# It is loaded at run time, where it makes gzip faster to read.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libisal2)
# What building against the library needs.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, pkg-config, libbz2-dev, libcli11-dev, libfmt-dev, \
liblzma-dev, libpugixml-dev, libzstd-dev, nlohmann-json3-dev, zlib1g-dev")
include(CPack)
