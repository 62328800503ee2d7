<?xml version="1.0"?>
<configuration>
  <property><name>hfile.block.cache.size</name><value>0.01</value></property>
  <property><name>hbase.bucketcache.ioengine</name><value>offheap</value></property>
  <property><name>hbase.bucketcache.size</name><value>12</value></property>
  <property><name>hbase.bucketcache.bucket.sizes</name><value>9216,17408,66560</value></property>
</configuration>
