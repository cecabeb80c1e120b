# docs/c.md with CMake, and the header from C++.
source "$(dirname "$0")/common.bash"
needs "cmake g++" sh -c 'cmake --version && c++ --version'

install_library
unset LD_LIBRARY_PATH
extract docs/c.md
cp center.c center.cpp
cat >>CMakeLists.txt <<END
enable_language(CXX)
add_executable(center_static center.cpp)
target_compile_options(center_static PRIVATE $STRICT)
target_link_libraries(center_static PRIVATE yieldcut::static)
END
sh -e cmake.sh >cmake.log || fail "$(cat cmake.log)"
build/center | matches_c
build/center_static | matches_c
