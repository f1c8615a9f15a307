cmake_minimum_required(VERSION 3.20)
project(Outside LANGUAGES C)

find_package(Quaver 0.1 REQUIRED)
add_executable(folds folds.c)
target_link_libraries(folds PRIVATE Quaver::quaver)
