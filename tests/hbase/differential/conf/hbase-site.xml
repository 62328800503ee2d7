<?xml version="1.0"?>
<!-- The prefetch threads take their settings from the class path alone. -->
<configuration>
  <property>
    <name>hbase.hfile.prefetch.delay</name>
    <value>0</value>
  </property>
</configuration>
