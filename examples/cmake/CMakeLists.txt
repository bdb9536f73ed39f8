# A project that uses an installed libitm-alt:
#   cmake -S . -B build -DCMAKE_BUILD_TYPE=Release -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.13)
project(tickets C)

find_package(itm-alt 0.1 REQUIRED)
add_executable(tickets tickets.c)
target_link_libraries(tickets PRIVATE itm-alt::itm-alt)
