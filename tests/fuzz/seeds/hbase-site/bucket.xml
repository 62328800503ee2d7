<?xml version="1.0" encoding="UTF-8"?>
<configuration>
  <!-- A comment. -->
  <property><name>share</name><value>0.3</value><final>true</final></property>
  <property><name>share</name><value>0.9</value></property>
  <property><name>hfile.block.cache.size</name><value>${share}</value></property>
  <property><name>hbase.regionserver.global.memstore.upperLimit</name><value>0.4</value></property>
  <property><name>hbase.bucketcache.ioengine</name><value><![CDATA[offheap]]></value></property>
  <property><name>hbase.bucketcache.size</name><value> 4096 </value></property>
  <property><name>hbase.bucketcache.bucket.sizes</name><value>5120,66560</value></property>
  <property><name>hbase.lru.rs.inmemoryforcemode</name><value>TRUE</value></property>
</configuration>
