# Fused multiply-add would change the float arithmetic that decides HBase's thresholds.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers -ffp-contract=off)
# GCC 12 reports overlapping copies inside std::string where there are none.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> $<$<CONFIG:Release>:-O2>)
if(BCSIM_WERROR)
  add_compile_options(-Werror)
endif()
if(BCSIM_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

# Makes the library bcsim::NAME from every .cpp file under the current folder, except main.cpp.
# Further arguments are headers that are worth precompiling for it.
function(bcsim_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(bcsim_${name} STATIC ${sources})
  add_library(bcsim::${name} ALIAS bcsim_${name})
  set_target_properties(bcsim_${name} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(bcsim_${name} PUBLIC cxx_std_20)
  target_include_directories(bcsim_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  if(BCSIM_PRECOMPILE)
    target_precompile_headers(bcsim_${name} PRIVATE
      <algorithm> <chrono> <cmath> <deque> <filesystem> <functional> <map> <memory> <optional> <set>
      <span> <string> <unordered_map> <vector> <fmt/format.h> ${ARGN})
  endif()
endfunction()
