# In a wheel the program is a script, so pip puts the native binary itself on PATH.
if(SKBUILD)
  install(TARGETS bcsim DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT wheel)
endif()
