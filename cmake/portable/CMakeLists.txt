# Stands in for the project when scripts/package makes a wheel of a tree that is already built.
cmake_minimum_required(VERSION 3.22)
project(bcsim LANGUAGES NONE)

add_custom_target(bcsim)
install(PROGRAMS ${BCSIM_TREE}/bin/bcsim DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT wheel)
install(DIRECTORY ${BCSIM_TREE}/lib ${BCSIM_TREE}/share DESTINATION ${SKBUILD_DATA_DIR}
        COMPONENT wheel)
