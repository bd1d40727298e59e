export const HEADER =
  'Schema Name,TableName,Column Name,Column Cardinality,Table Cardinality,Data type,Length,Precision,# Nulls,Distribution,Nullable,Dim key,Is Foreign Key';

export const spec = (...rows) => [HEADER, ',,,,,,,,,,,,', ...rows, ''].join('\r\n');

/** Children stand before their parents, and every type occurs. */
export const SHOP = spec(
  'sales,line,id,2000,2000,bigint, , ,,,,,',
  'sales,line,basket_id,400,2000,integer,,,,,,,',
  'sales,line,article,50,2000,CHAR,8,,,,,,',
  'sales,line,buyer_key,100,2000,varchar,12,4,,,,,',
  'sales,line,units,9,2000,integer,,,500,,,,',
  'sales,line,price,77,2000,number,6,2,,,,,',
  'sales,line,weight,61,2000,double,,,,1,,,',
  'sales,basket,id,400,400,bigint,,,,,,,',
  'sales,basket,day,30,400,date,,,,,,,',
  'sales,basket,seen,90,400,timestamp,,,,,,,',
  'sales,basket,paid,2,400,boolean,,,,,,,',
  'sales,basket,note,0,400,varchar,5,,,,,,',
  'stock,article,code,50,50,char,8,,,,,,',
  'crm,buyer,login,200,200,varchar,12,4,,,,,',
);
