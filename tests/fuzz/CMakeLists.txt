add_library(fuzz_targets OBJECT targets.cpp)
target_link_libraries(fuzz_targets PUBLIC bcsim::sim)

add_executable(test_fuzz mutation_test.cpp)
target_link_libraries(test_fuzz PRIVATE fuzz_targets catch_main)
target_compile_definitions(test_fuzz PRIVATE BCSIM_ROOT="${PROJECT_SOURCE_DIR}")
target_compile_options(test_fuzz PRIVATE -O0)
add_test(NAME fuzz COMMAND test_fuzz)

# Needs Clang; scripts/fuzz builds it.
add_executable(fuzzer EXCLUDE_FROM_ALL libfuzzer_main.cpp)
target_link_libraries(fuzzer PRIVATE fuzz_targets)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
