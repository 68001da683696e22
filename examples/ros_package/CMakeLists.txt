cmake_minimum_required(VERSION 3.16)
project(my_robot)
find_package(ament_cmake REQUIRED)
find_package(mcreg REQUIRED COMPONENTS io slam)

add_executable(where_am_i where_am_i.cpp)
target_link_libraries(where_am_i PRIVATE mcreg::io mcreg::slam)
install(TARGETS where_am_i DESTINATION lib/${PROJECT_NAME})
ament_package()
